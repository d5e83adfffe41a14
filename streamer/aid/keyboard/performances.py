"""What a key asks of the world outside the keyboard."""

from streamer.aid.keyboard.effects import Called, Effect, Perform, Recalibrate, SendKeys, Speaks
from streamer.aid.keyboard.keyboard import Keyboard
from streamer.aid.keyboard.layouts import Key
from streamer.aid.keyboard.windows import Placement

SAMPLE = "1, 2, 3"  # every voice can say it


def effect_of(key: Key, keyboard: Keyboard, typing: Placement, t: float) -> Effect | None:
    """Call once the keyboard has taken the key."""
    action, _, argument = key.id.partition(":")
    if keyboard.saying or action in ("speech_rate", "volume"):
        return Perform(typing.window, "speak", keyboard.saying or SAMPLE)
    match action:
        case "call" | "stop" if not keyboard.asks_to_stop:
            return Called(t, keyboard.calling)
        case "copy":
            return Perform(typing.window, "copy", keyboard.editor.text)
        case "voice":
            return Perform(typing.window, "voice", SAMPLE)
        case "fullscreen" if not typing.full_screen:  # never out of it: gaze could not get back in
            return Perform(typing.window, "fullscreen")
        case "speller" | "keyboard" | "gaze":
            return Perform(typing.window, "open", action)
        case "send":
            text = keyboard.sendable.get(argument)
            return SendKeys(text or "", argument * (text is None), typing.window, typing.local)
        case "language":
            return Speaks(argument)
    return Recalibrate() if action == "recalibrate" else None

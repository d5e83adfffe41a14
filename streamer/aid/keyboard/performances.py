"""What a key asks of the browser."""

from streamer.aid.keyboard.editor import Editor
from streamer.aid.keyboard.effects import Perform
from streamer.aid.keyboard.layouts import Key
from streamer.aid.keyboard.windows import Placement


def performance_of(key: Key, editor: Editor, typing: Placement) -> Perform | None:
    match key.action:
        case "speak":
            return Perform(typing.window, "speak", editor.last_sentence)
        case "say":
            return Perform(typing.window, "speak", key.label)
        case "speak_all":
            return Perform(typing.window, "speak", editor.text)
        case "copy":
            return Perform(typing.window, "copy", editor.text)
        case "fullscreen" if not typing.full_screen:  # never out of it: gaze could not get back in
            return Perform(typing.window, "fullscreen")
        case "speller" | "keyboard":
            return Perform(typing.window, "open", key.action)
    return None

"""The pages that hold no letters: the menu and what it leads to, the phrases, and the pause."""

import textwrap
from collections.abc import Mapping, Sequence

from streamer.aid.keyboard.layouts import BACK, EDIT, MENU, PAUSE, TEXT_HEIGHT, Key, arrange
from streamer.aid.keyboard.saved import LEVELS, MAX_PHRASES, Saved
from streamer.aid.language.alphabets import alphabets
from streamer.core.gaze.targets import Box

PREVIEW_CHARS, LISTED = 24, MAX_PHRASES
MODE_NAMES = {
    "fused": "Look and attempt",
    "brain": "Brain click",
    "dwell": "Dwell",
    "switch": "Switch",
}
EARLIER, LATER = Key("leaf:+", "Earlier"), Key("leaf:-", "Later")
SETTINGS, FORGET = Key("settings", "Voice and text"), Key("forget", "Forget my words")
SHARING = [
    Key("reading", "Read"),
    Key("said", "Said before"),
    Key("sending", "Send", "to another program"),
]
READING_WIDTH = 0.8


def menu_page(choices: Saved, dwell_s: float, restorable: str, full_screen: bool) -> list[Key]:
    if choices.mode == "fused":
        pace = f"pace {choices.pace:g} of 9"
        speed = [Key("pace:+", "Faster", pace), Key("pace:-", "Fewer errors", pace)]
    else:
        dwell = f"now {dwell_s:g} s"
        speed = [Key("dwell:-", "Shorter dwell", dwell), Key("dwell:+", "Longer dwell", dwell)]
    speller = [Key("speller", "Speller", "with no gaze")] * choices.accepts_flashes
    rows = [
        [PAUSE, *_text_actions(restorable)],
        [*SHARING, Key("gaze", "Gaze check", "takes 20 seconds"), SETTINGS],
        [
            Key("mode", "Select by", f"now {MODE_NAMES[choices.mode]}"),
            Key("layout", "Layout", f"now {choices.layout}"),
            _theme(choices),
            Key("fullscreen", "Full screen", "on; Esc or F11 leaves" if full_screen else ""),
            FORGET,
        ],
        [*speed, Key("recalibrate", "Recalibrate", "rest until it ends"), *speller, BACK],
    ]
    return arrange(rows)


def speller_menu_page(choices: Saved, restorable: str) -> list[Key]:
    last = [SETTINGS, _theme(choices), FORGET, Key("keyboard", "Type by gaze"), BACK]
    return arrange([_text_actions(restorable), [EDIT, *SHARING], last])


def settings_page(choices: Saved, language: str) -> list[Key]:
    def pair(name: str, less: str, more: str) -> list[Key]:
        note = f"now {getattr(choices, name)} of {LEVELS[-1]}"
        return [Key(f"{name}:-", less, note), Key(f"{name}:+", more, note)]

    rows = [
        [*pair("speech_rate", "Speak slower", "Speak faster"), Key("voice", "Next voice")],
        [*pair("volume", "Quieter", "Louder"), Key("languages", "Language", f"now {language}")],
        [*pair("text_size", "Smaller text", "Larger text"), BACK],
    ]
    return [*arrange(rows), MENU]


def languages_page(leaf: int) -> list[Key]:
    named = sorted(alphabets().values(), key=lambda alphabet: alphabet.name)
    first = leaf * LISTED % (len(named) + -len(named) % LISTED)
    keys = [Key(f"language:{one.code}", one.name) for one in named[first : first + LISTED]]
    return [*arrange([*_in_fours(keys), [Key("leaf:+", "More"), None, None, BACK]]), MENU]


def said_page(said: Sequence[str], leaf: int) -> list[Key]:
    keys = [
        Key(f"again:{age}", textwrap.shorten(text[:200], 80, placeholder="…"))
        for age, text in enumerate(said[leaf * LISTED : (leaf + 1) * LISTED], leaf * LISTED)
    ]
    earlier = EARLIER if len(said) > (leaf + 1) * LISTED else None
    return [*arrange([*_in_fours(keys), [earlier, LATER if leaf else None, None, BACK]]), MENU]


def reading_page(has_earlier: bool, has_later: bool) -> list[Key]:
    """The keys leave the left of the window to the text."""
    column = [EARLIER if has_earlier else None, LATER if has_later else None, BACK]
    beside = Box(READING_WIDTH, TEXT_HEIGHT, 1 - READING_WIDTH, 1 - TEXT_HEIGHT)
    return [*arrange([[key] for key in column], beside), MENU]


def sending_page(parts: Mapping[str, str]) -> list[Key]:
    labels = {"word": "Send last word", "sentence": "Send last sentence", "all": "Send everything"}
    texts = [Key(f"send:{part}", label, _quoted(parts[part])) for part, label in labels.items()]
    presses = [
        Key(f"send:{name}", f"Press {name.title()}") for name in ("enter", "tab", "backspace")
    ]
    return [*arrange([texts, presses, [None, None, BACK]]), MENU]


def phrases_page(
    groups: Mapping[str, Sequence[str]], group: str, addable: str, removing: bool
) -> list[Key]:
    """A phrase keeps its place while others are added."""
    action, note = ("drop", "remove") if removing else ("say", "")
    tabs = [Key(f"topic:{name}", name, "shown" * (name == group)) for name in groups]
    phrases = [Key(f"{action}:{phrase}", phrase, note) for phrase in groups[group]]
    add = Key("add", "Add", _quoted(addable)) if addable and not removing else None
    remove = Key("remove", "Remove one") if phrases and not removing else None
    return [*arrange([tabs, *_in_fours(phrases), [add, remove, None, BACK]]), MENU]


def forget_page() -> list[Key]:
    """Erase lies far from the key that leads here."""
    erase = Key("erase", "Erase", "what was learned and said; the text stays")
    return [*arrange([[erase, None, None], [None, None, BACK]]), MENU]


def stopping_page() -> list[Key]:
    """Stop lies far from Call, so that no look back at that can end a call."""
    return arrange([[None] * 3, [Key("stop", "Stop the call"), None, Key("go_on", "Keep calling")]])


def paused_page() -> list[Key]:
    """One key, in a corner, so that the eyes can rest anywhere else."""
    return [Key("resume", "Resume", "to go on", Box(0, 0.75, 0.25, 0.25))]


def _theme(choices: Saved) -> Key:
    return Key("theme", "Colours", f"now {choices.theme}")


def _text_actions(restorable: str) -> list[Key]:
    return [
        Key("speak_all", "Speak all"),
        Key("copy", "Copy"),
        Key("clear", "Clear", "Undo restores it"),
        Key("restore", "Bring back", _quoted(restorable) or "nothing is removed"),
    ]


def _in_fours(keys: Sequence[Key]) -> list[list[Key | None]]:
    places: list[Key | None] = [*keys, *[None] * (LISTED - len(keys))]
    return [places[i : i + 4] for i in range(0, LISTED, 4)]


def _quoted(text: str) -> str:
    start = " ".join(text[: 4 * PREVIEW_CHARS].split())
    return f"“{start[:PREVIEW_CHARS]}{'…' * (len(start) > PREVIEW_CHARS)}”" if text else ""

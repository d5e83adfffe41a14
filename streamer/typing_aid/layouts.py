"""Which keys each page has, and where. Keys touch, so that no gaze falls between them."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from streamer.typing_aid.saved import Saved
from streamer.typing_aid.targets import Box

TEXT_HEIGHT = 0.18
MENU_WIDTH = 0.16
LETTER_GROUPS = ("abcd", "efgh", "ijkl", "mnop", "qrstu", "vwxyz")
PUNCTUATION, DIGITS = ".,?!'-:@\n", "1234567890"
QWERTY = ("qwertyuiop", "asdfghjkl'", "zxcvbnm,.?")
N_WORDS = 4
PREVIEW_CHARS = 24


@dataclass(frozen=True)
class Key:
    id: str  # an action, and for some a colon and its argument
    label: str
    note: str = ""
    box: Box = field(default_factory=Box)

    @property
    def action(self) -> str:
        return self.id.partition(":")[0]


def _characters(text: str) -> list[Key]:
    return [Key(f"char:{c}", "New line" if c == "\n" else c) for c in text]


def _group(characters: str, label: str = "") -> Key:
    return Key(f"group:{characters}", label or characters)


SPACE, DELETE, UNDO = Key("char: ", "Space"), Key("delete", "Delete"), Key("undo", "Undo")
SPEAK, BACK, SHIFT = Key("speak", "Speak"), Key("back", "Back"), Key("shift", "Shift")
MENU = Key("menu", "Menu", box=Box(1 - MENU_WIDTH, 0, MENU_WIDTH, TEXT_HEIGHT))
TAKE_OVER = Key("take_over", "Type here", "click, or look for 4 s", MENU.box)  # when watching
_SYMBOLS = [_group(PUNCTUATION, ". , ? !"), _group(DIGITS, "1 2 3")]


def arrange(rows: Sequence[Sequence[Key | None]]) -> list[Key]:
    """Share the area under the text equally. None leaves a place empty."""
    height = (1 - TEXT_HEIGHT) / len(rows)
    return [
        replace(key, box=Box(column / len(row), TEXT_HEIGHT + line * height, 1 / len(row), height))
        for line, row in enumerate(rows)
        for column, key in enumerate(row)
        if key
    ]


def main_page(layout: str, words: Sequence[str]) -> list[Key]:
    offered: list[Key | None] = [Key(f"word:{word}", word) for word in words]
    offered += [None] * (N_WORDS - len(words))
    if layout == "full":
        rows = [*map(_characters, QWERTY), [*_SYMBOLS, SPACE, DELETE, UNDO, SPEAK]]
    else:
        groups = [*map(_group, LETTER_GROUPS), *_SYMBOLS]
        rows = [groups[:4], groups[4:], [SPACE, DELETE, UNDO, SPEAK]]
    return [*arrange([offered, *rows]), MENU]


def group_page(characters: str) -> list[Key]:
    """The second step: a group's characters, each as large as can be."""
    keys: list[Key | None] = [*_characters(characters), *[SHIFT] * (characters == PUNCTUATION)]
    columns, size = (3, 6) if len(keys) < 6 else (4, 12)
    keys += [None] * (size - 1 - len(keys)) + [BACK]
    return [*arrange([keys[i : i + columns] for i in range(0, size, columns)]), MENU]


def menu_page(choices: Saved, dwell_s: float, restorable: str, full_screen: bool) -> list[Key]:
    mode, layout, theme = choices.mode, choices.layout, choices.theme
    preview = textwrap.shorten(restorable[: 4 * PREVIEW_CHARS], PREVIEW_CHARS, placeholder="…")
    dwell = f"now {dwell_s:g} s"
    rows = [
        [
            Key("pause", "Pause"),
            Key("speak_all", "Speak all"),
            Key("copy", "Copy"),
            Key("clear", "Clear", "Undo restores it"),
            Key("restore", "Bring back", f"“{preview}”" if restorable else "nothing is removed"),
        ],
        [
            Key("mode", "Select by", f"now {mode}"),
            Key("layout", "Layout", f"now {layout}"),
            Key("theme", "Colours", f"now {theme}"),
            Key("fullscreen", "Full screen", "on; Esc or F11 leaves" if full_screen else ""),
        ],
        [
            Key("dwell:-", "Shorter dwell", dwell),
            Key("dwell:+", "Longer dwell", dwell),
            Key("recalibrate", "Recalibrate", "rest until it ends"),
            BACK,
        ],
    ]
    return arrange(rows)


def paused_page() -> list[Key]:
    """One key, in a corner, so that the eyes can rest anywhere else."""
    return [Key("resume", "Resume", "look here to go on", Box(0, 0.75, 0.25, 0.25))]

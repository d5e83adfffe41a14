"""Which keys each page has, and where. Keys touch, so that no gaze falls between them."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from string import ascii_lowercase

from streamer.aid.keyboard.saved import MAX_PHRASES, Saved
from streamer.aid.language.alphabets import Alphabet
from streamer.aid.language.forecast import N_WORDS
from streamer.core.gaze.targets import WHOLE, Box

TEXT_HEIGHT = 0.18
MENU_WIDTH, CALL_WIDTH = 0.16, 0.12
LETTER_GROUPS = ("abcd", "efgh", "ijkl", "mnop", "qrstu", "vwxyz")
PUNCTUATION, DIGITS = ".,?!'-:@\n", "1234567890"
QWERTY = ("qwertyuiop", "asdfghjkl'", "zxcvbnm,.?")
GROUP_SIZE = 11
SPELLER_ROWS = 5
PREVIEW_CHARS = 24


@dataclass(frozen=True)
class Key:
    id: str  # an action, and for some a colon and its argument
    label: str
    note: str = ""
    box: Box = WHOLE

    @cached_property
    def action(self) -> str:
        return self.id.partition(":")[0]

    def as_json(self) -> dict[str, object]:
        return {"id": self.id, "label": self.label, "note": self.note, "box": self.box._asdict()}

    @property
    def is_destructive(self) -> bool:
        return self.action in ("delete", "undo", "clear", "drop", "erase")


def _characters(text: str) -> list[Key]:
    return [Key(f"char:{c}", "New line" if c == "\n" else c) for c in text]


def _group(characters: str, label: str = "") -> Key:
    return Key(f"group:{characters}", label or characters)


SPACE, DELETE, UNDO = Key("char: ", "Space"), Key("delete", "Delete"), Key("undo", "Undo")
SPEAK, BACK, SHIFT = Key("speak", "Speak"), Key("back", "Back"), Key("shift", "Shift")
PHRASES, PAUSE = Key("phrases", "Phrases"), Key("pause", "Pause")
MENU = Key("menu", "Menu", box=Box(1 - MENU_WIDTH, 0, MENU_WIDTH, TEXT_HEIGHT))
TAKE_OVER = Key("take_over", "Type here", "click, or look for 4 s", MENU.box)  # when watching
_SYMBOLS = [_group(PUNCTUATION, ". , ? !"), _group(DIGITS, "1 2 3")]


@cache
def call_key(calling: bool) -> Key:
    """It is on every page, in one place."""
    box = Box(1 - MENU_WIDTH - CALL_WIDTH, 0, CALL_WIDTH, TEXT_HEIGHT)
    return Key("call", *(("Stop", "the alarm") if calling else ("Call", "for attention")), box)


def arrange(rows: Sequence[Sequence[Key | None]]) -> list[Key]:
    """Share the area under the text equally. None leaves a place empty."""
    height = (1 - TEXT_HEIGHT) / len(rows)
    return [
        Key(
            key.id,
            key.label,
            key.note,
            Box(column / len(row), TEXT_HEIGHT + line * height, 1 / len(row), height),
        )
        for line, row in enumerate(rows)
        for column, key in enumerate(row)
        if key
    ]


def main_page(layout: str, alphabet: Alphabet, words: Sequence[str]) -> list[Key]:
    return _offering(words, _main_keys(layout, alphabet))


def _offering(words: Sequence[str], keys: list[Key]) -> list[Key]:
    offered = [
        Key(f"word:{word}", word, box=key.box) for word, key in zip(words, keys, strict=False)
    ]
    return [*offered, *keys[N_WORDS:]]


@cache
def _main_keys(layout: str, alphabet: Alphabet) -> list[Key]:
    """The first are places for the words on offer."""
    is_latin, actions = alphabet.letters == ascii_lowercase, [SPACE, DELETE, UNDO, SPEAK, PHRASES]
    others = _other_groups(alphabet)
    if layout == "full":
        lines = QWERTY if is_latin else _shared_out(alphabet.letters, 3)
        rows = [*map(_characters, lines), [*others, *actions]]
    else:
        groups = [*map(_group, LETTER_GROUPS if is_latin else _shared_out(alphabet.letters, 6))]
        rows = [groups[:4], [*groups[4:], *others], actions]
    return [*arrange([[BACK] * N_WORDS, *rows]), MENU]


def speller_page(alphabet: Alphabet, words: Sequence[str]) -> list[Key]:
    return _offering(words, _speller_keys(alphabet))


@cache
def _speller_keys(alphabet: Alphabet) -> list[Key]:
    """A matrix that fills the window's width, under the places for the words on offer."""
    signs = [*_characters(alphabet.letters), SPACE, *_characters(".,?'"), *_other_groups(alphabet)]
    signs[-2] = _group(PUNCTUATION, "! - :")  # the commoner marks have keys of their own
    actions = [DELETE, UNDO, SPEAK, PHRASES, Key("menu", "Menu"), PAUSE, call_key(False)]
    columns = -(-len(signs + actions) // SPELLER_ROWS)
    cells = [*signs, *[None] * (columns * SPELLER_ROWS - len(signs + actions)), *actions]
    return arrange(
        [[BACK] * N_WORDS, *(cells[i : i + columns] for i in range(0, len(cells), columns))]
    )


def _other_groups(alphabet: Alphabet) -> list[Key]:
    more = _shared_out(alphabet.more, -(-len(alphabet.more) // GROUP_SIZE))
    return [*(_group(part, part[:4] + "…" * (len(part) > 4)) for part in more), *_SYMBOLS]


def _shared_out(letters: str, n_parts: int) -> list[str]:
    return [
        letters[len(letters) * i // n_parts : len(letters) * (i + 1) // n_parts]
        for i in range(n_parts)
    ]


@cache
def group_page(characters: str) -> list[Key]:
    """The second step: a group's characters, each as large as can be."""
    keys: list[Key | None] = [*_characters(characters), *[SHIFT] * (characters == PUNCTUATION)]
    columns, size = (3, 6) if len(keys) < 6 else (4, 12)
    keys += [None] * (size - 1 - len(keys)) + [BACK]
    return [*arrange([keys[i : i + columns] for i in range(0, size, columns)]), MENU]


def phrases_page(phrases: Sequence[str], addable: str, removing: bool) -> list[Key]:
    """A phrase keeps its place while others are added."""
    action, note = ("drop", "remove") if removing else ("say", "")
    places: list[Key | None] = [Key(f"{action}:{phrase}", phrase, note) for phrase in phrases]
    places += [None] * (MAX_PHRASES - len(places))
    add = Key("add", "Add", _quoted(addable)) if addable and not removing else None
    remove = Key("remove", "Remove one") if phrases and not removing else None
    rows = [places[i : i + 4] for i in range(0, MAX_PHRASES, 4)]
    return [*arrange([*rows, [add, remove, None, BACK]]), MENU]


def menu_page(choices: Saved, dwell_s: float, restorable: str, full_screen: bool) -> list[Key]:
    mode, layout, theme = choices.mode, choices.layout, choices.theme
    if mode == "fused":
        pace = f"pace {choices.pace:g} of 9"
        speed = [Key("pace:+", "Faster", pace), Key("pace:-", "Fewer errors", pace)]
    else:
        dwell = f"now {dwell_s:g} s"
        speed = [Key("dwell:-", "Shorter dwell", dwell), Key("dwell:+", "Longer dwell", dwell)]
    speller = [Key("speller", "Speller", "with no gaze")] * choices.accepts_flashes
    rows = [
        [PAUSE, *_text_actions(restorable)],
        [
            Key("mode", "Select by", f"now {mode}"),
            Key("layout", "Layout", f"now {layout}"),
            Key("theme", "Colours", f"now {theme}"),
            Key("fullscreen", "Full screen", "on; Esc or F11 leaves" if full_screen else ""),
            Key("forget", "Forget my words"),
        ],
        [*speed, Key("recalibrate", "Recalibrate", "rest until it ends"), *speller, BACK],
    ]
    return arrange(rows)


def speller_menu_page(choices: Saved, restorable: str) -> list[Key]:
    theme, gaze = Key("theme", "Colours", f"now {choices.theme}"), Key("keyboard", "Type by gaze")
    return arrange(
        [_text_actions(restorable), [theme, Key("forget", "Forget my words"), gaze, BACK]]
    )


def _text_actions(restorable: str) -> list[Key]:
    return [
        Key("speak_all", "Speak all"),
        Key("copy", "Copy"),
        Key("clear", "Clear", "Undo restores it"),
        Key("restore", "Bring back", _quoted(restorable) or "nothing is removed"),
    ]


def forget_page() -> list[Key]:
    """Erase lies far from the key that leads here."""
    erase = Key("erase", "Erase", "all learned words and sentences; the text stays")
    return [*arrange([[erase, None, None], [None, None, BACK]]), MENU]


def _quoted(text: str) -> str:
    start = textwrap.shorten(text[: 4 * PREVIEW_CHARS], PREVIEW_CHARS, placeholder="…")
    return f"“{start}”" if text else ""


def paused_page() -> list[Key]:
    """One key, in a corner, so that the eyes can rest anywhere else."""
    return [Key("resume", "Resume", "to go on", Box(0, 0.75, 0.25, 0.25))]

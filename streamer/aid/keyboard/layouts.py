"""The keys of the pages for writing. Keys touch, so that no gaze falls between them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from string import ascii_lowercase

from streamer.aid.language.alphabets import Alphabet
from streamer.aid.language.forecast import N_WORDS
from streamer.aid.language.orthography import orthography_of
from streamer.core.gaze.targets import WHOLE, Box

TEXT_HEIGHT = 0.18
MENU_WIDTH, CALL_WIDTH = 0.16, 0.12
LETTER_GROUPS = ("abcd", "efgh", "ijkl", "mnop", "qrstu", "vwxyz")
PUNCTUATION, SIGNS = ".,?!'-:@\n", '_/()"%$€£+&=;#*'
QWERTY = ("qwertyuiop", "asdfghjkl'", "zxcvbnm,.?")
GROUP_SIZE = 11
SPELLER_ROWS = 5
KEYS_AREA = Box(0, TEXT_HEIGHT, 1, 1 - TEXT_HEIGHT)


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
        return self.action in ("delete", "delete_word", "undo", "clear", "drop", "erase", "pause")


def _characters(text: str) -> list[Key]:
    return [Key(f"char:{c}", "New line" if c == "\n" else c) for c in text]


def _group(characters: str, label: str = "") -> Key:
    return Key(f"group:{characters}", label or characters)


SPACE, DELETE, UNDO = Key("char: ", "Space"), Key("delete", "Delete"), Key("undo", "Undo")
SPEAK, BACK, SHIFT = Key("speak", "Speak"), Key("back", "Back"), Key("shift", "Shift")
PHRASES, PAUSE = Key("phrases", "Phrases"), Key("pause", "Pause")
MENU = Key("menu", "Menu", box=Box(1 - MENU_WIDTH, 0, MENU_WIDTH, TEXT_HEIGHT))
TAKE_OVER = Key("take_over", "Type here", "click, or look for 4 s", MENU.box)  # when watching
EDIT, DONE, DIGITS = Key("edit", "Edit"), Key("done", "Done"), _group("1234567890", "1 2 3")
JOIN = Key("join", "Join", "this word to the one before")
LEAVING = (SPACE.id, "caret:end")  # the keys that close a page which otherwise stays open


@cache
def call_key(calling: bool) -> Key:
    """It is on every page, in one place."""
    box = Box(1 - MENU_WIDTH - CALL_WIDTH, 0, CALL_WIDTH, TEXT_HEIGHT)
    return Key(
        "call", *(("Calling", "select to stop") if calling else ("Call", "for attention")), box
    )


def arrange(rows: Sequence[Sequence[Key | None]], area: Box = KEYS_AREA) -> list[Key]:
    """Share the area equally. None leaves a place empty."""
    height = 1 / len(rows)
    return [
        Key(
            key.id,
            key.label,
            key.note,
            Box(column / len(row), line * height, 1 / len(row), height).within(area),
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
    is_latin = alphabet.letters == ascii_lowercase
    others, actions = (
        [*_other_groups(alphabet), SHIFT, EDIT],
        [SPACE, DELETE, UNDO, SPEAK, PHRASES, PAUSE],
    )
    words = [BACK] * N_WORDS
    if layout == "full":
        for _ in range(len(others + actions) - len(QWERTY[0])):  # no key is narrower than a letter
            words.append(others.pop())
        lines = QWERTY if is_latin else _shared_out(alphabet.letters, 3)
        rows = [*map(_characters, lines), [*others, *actions]]
    else:
        groups = [*map(_group, LETTER_GROUPS if is_latin else _shared_out(alphabet.letters, 6))]
        rows = [groups[:4], [*groups[4:], *others], actions]
    return [*arrange([words, *rows]), MENU]


def speller_page(alphabet: Alphabet, words: Sequence[str]) -> list[Key]:
    return _offering(words, _speller_keys(alphabet))


@cache
def _speller_keys(alphabet: Alphabet) -> list[Key]:
    """A matrix that fills the window's width, under the places for the words on offer."""
    signs = [*_characters(alphabet.letters), SPACE, *_characters(".,?'"), *_other_groups(alphabet)]
    signs[-2] = Key(signs[-2].id, "! - :")  # the commoner marks have keys of their own
    actions = [DELETE, UNDO, SPEAK, PHRASES, Key("menu", "Menu"), PAUSE, call_key(False)]
    columns = -(-len(signs + actions) // SPELLER_ROWS)
    cells = [*signs, *[None] * (columns * SPELLER_ROWS - len(signs + actions)), *actions]
    return arrange(
        [[BACK] * N_WORDS, *(cells[i : i + columns] for i in range(0, len(cells), columns))]
    )


def _other_groups(alphabet: Alphabet) -> list[Key]:
    more = _shared_out(alphabet.more, -(-len(alphabet.more) // GROUP_SIZE))
    signs = _group(PUNCTUATION + orthography_of(alphabet.code).signs, ". , ? !")
    return [*(_group(part, part[:4] + "…" * (len(part) > 4)) for part in more), signs, DIGITS]


def _shared_out(letters: str, n_parts: int) -> list[str]:
    return [
        letters[len(letters) * i // n_parts : len(letters) * (i + 1) // n_parts]
        for i in range(n_parts)
    ]


@cache
def group_page(characters: str) -> list[Key]:
    """The second step: a group's characters, each as large as can be."""
    keys: list[Key | None] = [*_characters(characters)]
    if characters.startswith(PUNCTUATION):
        keys += [_group(SIGNS, "More signs"), SHIFT]
    if is_digits := characters == DIGITS.id.removeprefix("group:"):
        keys += [*_characters(".:-"), DELETE, SPACE]
    columns, size = (3, 6) if len(keys) < 6 else (4, 12 if len(keys) < 12 else 16)
    keys += [None] * (size - 1 - len(keys)) + [DONE if is_digits else BACK]
    return [*arrange([keys[i : i + columns] for i in range(0, size, columns)]), MENU]


def edit_page(alphabet: Alphabet, corrections: Sequence[str]) -> list[Key]:
    """It stays open. The words on offer replace the one at the caret."""
    ways = ("word-", "letter-", "letter+", "word+")[:: -1 if alphabet.runs_leftwards else 1]
    moves = dict(zip(ways, ("← Word", "← Letter", "Letter →", "Word →"), strict=True))
    rows = [
        [BACK] * N_WORDS,
        [Key(f"caret:{where}", label) for where, label in moves.items()],
        [Key("delete_word", "Delete word"), DELETE, UNDO, SHIFT],
        [Key("caret:end", "To the end", "and go on writing"), JOIN, Key("back", "Write here")],
    ]
    return _offering(corrections, [*arrange(rows), MENU])

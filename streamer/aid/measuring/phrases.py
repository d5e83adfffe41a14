"""What the measuring typist types, and the fewest keys that it takes."""

import re
from collections.abc import Collection, Iterator, Sequence
from importlib.resources import files
from pathlib import Path

from streamer.aid.keyboard.keyboard import Keyboard
from streamer.aid.keyboard.layouts import Key
from streamer.aid.keyboard.saved import Saved
from streamer.aid.language.alphabets import Alphabet
from streamer.aid.language.forecast import Language
from streamer.base.errors import StreamerError
from streamer.base.system.files import check_readable
from streamer.base.system.text import read_text

WAYS_BACK = ("go_on", "resume", "caret:end", "done", "back")
MAX_BYTES = 100_000


def read_phrases(path: Path | None, alphabet: Alphabet) -> list[str]:
    """One a line, in lower case and ended by a space. Digits and punctuation are left out."""
    if path:
        check_readable(path, MAX_BYTES)
    elif alphabet.code != "en":
        raise StreamerError(f"Give phrases in {alphabet.name} with --phrases, one a line.")
    text = (
        read_text(path) if path else files(__package__).joinpath("phrases.txt").read_text("utf-8")
    )
    phrases = []
    for number, line in enumerate(text.lower().replace("’", "'").splitlines(), 1):
        words = re.findall(r"[^\W\d_]+(?:'[^\W\d_]+)*", line)
        if foreign := set("".join(words)) - set(f"{alphabet.letters}{alphabet.more}'"):
            raise StreamerError(
                f"Line {number} of {path} has {min(foreign)!r}, which the {alphabet.name} keyboard "
                "lacks. Change that line, or set language."
            )
        phrases += [f"{' '.join(words)} "] if words else []
    if not phrases:
        raise StreamerError(f"{path} holds no words. Write one phrase on each line.")
    return phrases


def evenly(phrases: Sequence[str], most: int) -> list[str]:
    count = min(len(phrases), most)
    return [phrases[i * len(phrases) // count] for i in range(count)]


def wanted_key(text: str, phrase: str, keys: Collection[Key]) -> Key:
    """The key that brings the text nearest to the phrase, or else mends it."""
    typed, by_id = text.lower(), {key.id.lower(): key for key in keys}
    if phrase.startswith(typed):
        word, character = phrase[typed.rfind(" ") + 1 :].partition(" ")[0], phrase[len(typed)]
        groups = [
            i for i in by_id if i.startswith("group:") and character in i.removeprefix("group:")
        ]
        wanted = [f"word:{word}", f"char:{character}", *groups]
    else:
        wanted = ["undo"]
    return next(by_id[key_id] for key_id in (*wanted, *WAYS_BACK) if key_id in by_id)


def faultless(
    phrases: Sequence[str], language: Language, saved: Saved
) -> Iterator[tuple[Keyboard, list[Key], Key]]:
    """For a typist who never errs: the keyboard, its keys and the wanted one, at each turn."""
    for phrase in phrases:
        keyboard = Keyboard(saved, language, 0.0)
        while keyboard.editor.text.lower() != phrase:
            keys = keyboard.keys(full_screen=False)
            key = wanted_key(keyboard.editor.text, phrase, keys)
            yield keyboard, keys, key
            keyboard.press(key)


def keystroke_savings(phrases: Sequence[str], language: Language) -> float:
    return 1 - sum(1 for _ in faultless(phrases, language, Saved(layout="full"))) / sum(
        map(len, phrases)
    )

"""The typed text, edited with as few selections as possible. No edit loses any of it."""

import re
from collections.abc import Iterable
from itertools import takewhile
from operator import itemgetter

from streamer.aid.keyboard.saved import MAX_CHARS

UNDO_STEPS = 1000
REMOVED_PIECES = 200
HISTORY_CHARS = 3 * MAX_CHARS
_CLOSING = ".,?!:;"


class Editor:
    """Every edit replaces the text's end.

    Undo alone could not keep all: it forgets what it undoes. So each run of Delete, Undo or Clear
    also leaves a piece in `removed`. What outgrows the limits goes to `overflow`.
    """

    def __init__(
        self, text: str = "", undo: Iterable[tuple[int, str]] = (), removed: Iterable[str] = ()
    ) -> None:
        self.text, self.history, self.removed = text, list(undo), list(removed)
        self.overflow: list[str] = []
        self._removing = False
        self._restored = 0  # how many pieces in a row have been tried

    @property
    def word(self) -> str:
        """The word that is being typed."""
        match = re.search(r"[^\W\d][\w']*\Z", self.text[-50:])
        return match[0] if match else ""

    @property
    def last_sentence(self) -> str:
        return re.split(r"(?<=[.?!])\s+|\n", self.text.strip())[-1]

    @property
    def restorable(self) -> str:
        """The piece that `restore` would bring back."""
        return self._piece(self._restored) if self.removed else ""

    def type(self, character: str, swap_case: bool = False) -> None:
        if character in _CLOSING and not self.text[-1:].isdigit():
            self._edit(len(self.text) - len(self.text.rstrip(" ")), f"{character} ")
        else:
            capital = _starts_sentence(self.text) != swap_case
            self._edit(0, character.upper() if capital else character)

    def complete(self, word: str) -> None:
        typed = self.word
        if typed[:1].isupper() or _starts_sentence(self.text.removesuffix(typed)):
            word = word[0].upper() + word[1:]
        self._edit(len(typed), f"{word} ")

    def delete(self) -> None:
        self._remove(self.text[-1:], continues=self._removing)

    def clear(self) -> None:
        self._remove(self.text, continues=self._removing)

    def undo(self) -> None:
        if not self.history:
            return
        (count, back), continues = self.history.pop(), self._removing
        undone = self._replace_end(count, back)
        shared = sum(1 for _ in takewhile(bool, map(str.__eq__, undone, back)))
        self._keep(undone[shared:], continues)
        self._removing = self._removing and shared == len(back)

    def restore(self) -> None:
        """Add the piece that was removed last. Done again, swap it for the one before."""
        if self.removed:
            tried = self._restored
            self._edit(len(self._piece(tried - 1)) if tried else 0, self._piece(tried))
            self._restored = tried + 1

    def set_aside(self, piece: str) -> None:
        """Let `restore` reach something that was not removed from the text."""
        self._keep(piece, continues=False)
        self._removing, self._restored = False, 0

    def _piece(self, age: int) -> str:
        return self.removed[-1 - age % len(self.removed)]

    def _remove(self, piece: str, continues: bool) -> None:
        if piece:
            self._edit(len(piece), "")
            self._keep(piece, continues)

    def _keep(self, piece: str, continues: bool) -> None:
        if continues and self.removed and len(piece) + len(self.removed[-1]) <= MAX_CHARS:
            piece += self.removed.pop()
        if piece:
            self.removed = [*(old for old in self.removed if old != piece), piece]
            self._removing = True
        while len(self.removed) > REMOVED_PIECES or sum(map(len, self.removed)) > HISTORY_CHARS:
            self.overflow.append(self.removed.pop(0))

    def _edit(self, count: int, added: str) -> None:
        self.history.append((len(added), self._replace_end(count, added)))
        del self.history[:-UNDO_STEPS]
        excess = count and sum(map(len, map(itemgetter(1), self.history))) - HISTORY_CHARS
        while excess > 0:
            excess -= len(self.history.pop(0)[1])

    def _replace_end(self, count: int, added: str) -> str:
        cut = max(len(self.text) - count, 0)
        self.text, replaced = self.text[:cut] + added, self.text[cut:]
        self._removing, self._restored = False, 0
        if len(self.text) > MAX_CHARS:  # a full page must not stop anyone from typing
            cut = len(self.text) - max(MAX_CHARS // 2, min(len(added), MAX_CHARS))
            self.overflow.append(self.text[:cut])
            self.text = self.text[cut:]
        return replaced


def _starts_sentence(text: str) -> bool:
    return not text.strip() or bool(re.search(r"([.?!] +|\n)\Z", text[-10:]))

"""The typed text and its caret, edited with as few selections as possible. No edit loses any."""

import re
from collections import deque
from itertools import takewhile
from operator import itemgetter

from streamer.aid.keyboard.composing import (
    REACH,
    Automatic,
    Draft,
    joined,
    with_address_ended,
    with_character,
    with_word,
)
from streamer.aid.keyboard.saved import MAX_CHARS, Saved
from streamer.aid.language.orthography import CLOSING, Orthography

UNDO_STEPS = 1000
REMOVED_PIECES = 200
HISTORY_CHARS = 3 * MAX_CHARS
_NEEDS_NO_SPACE = re.compile(rf'\s|[{CLOSING}"]+(?!\S*\w)')


class Editor:
    """Every edit replaces the end of `head`, the text before the caret.

    Undo alone could not keep all: it forgets what it undoes. So each run of Delete, Undo or Clear
    also leaves a piece in `removed`. What outgrows the limits goes to `overflow`.

    A space before another space or a sign is only owed: it is shown, and enters the text if the
    person writes on there.
    """

    def __init__(self, saved: Saved, rules: Orthography) -> None:
        self.text, self.removed, self._rules = saved.text, list(saved.removed), rules
        self.history = [(edit[0], edit[1], edit[2] if len(edit) > 2 else 0) for edit in saved.undo]
        self.after_caret = min(saved.after_caret, len(self.text))
        self.spoken = rules.sentence_start(self.text) if saved.spoken is None else saved.spoken
        self.overflow: list[str] = []
        self._automatic: Automatic = {}
        self._owes_space = self._is_in_word = False
        self._earlier: deque[tuple[Automatic, bool]] = deque(maxlen=REACH)  # for Undo
        self._spoken_at_clear = 0
        self._removing = False
        self._restored = 0  # how many pieces in a row have been tried

    @property
    def head(self) -> str:
        return self.text[: len(self.text) - self.after_caret]

    @property
    def before_caret(self) -> str:
        return self.head + " " * self._owes_space

    @property
    def tail(self) -> str:
        return self.text[len(self.text) - self.after_caret :]

    @property
    def last_sentence(self) -> str:
        return self.text[self._rules.sentence_start(self.text) :].strip()

    @property
    def restorable(self) -> str:
        """The piece that `restore` would bring back."""
        return self._piece(self._restored) if self.removed else ""

    def take_unspoken(self) -> str:
        """From a word's start, and without the signs that close what was spoken."""
        start, self.spoken = self.spoken, len(self.text)
        if re.match(rf"[{CLOSING}]?\w", self.text[start : start + 2]):
            start -= _length_of(r"\S*", self.text[:start][: -REACH - 1 : -1])
        return re.sub(rf"\A[\s{CLOSING}]*(\s|\Z)", "", self.text[start:]).strip()

    def move(self, where: str) -> None:
        """By `letter-`, `letter+`, `word-` or `word+`, or to the `end`."""
        backwards = self.head[: -REACH - 1 : -1]
        steps = {
            "letter-": -1,
            "letter+": 1,
            "word-": -_length_of(r"[\w']*[^\w']*", backwards),  # both stop at a word's end
            "word+": _length_of(r"[^\w']*[\w']*", self.tail[:REACH]),
        }
        self._place(self.after_caret - steps.get(where, self.after_caret))

    def type(self, character: str, swaps_case: bool = False) -> None:
        self._adopt(with_character(self._draft, character, swaps_case, self._rules))

    def complete(self, word: str, swaps_case: bool = False) -> None:
        """A word that the caret stood before is not part of the one that was begun there."""
        begun, rest = self._draft.word, self._rest_of_word
        if begun and (self._is_in_word or (begun + rest).lower() == word.lower()):
            self._place(self.after_caret - len(rest))
        self._adopt(with_word(self._draft, word, swaps_case, self._rules))

    def correct(self, word: str, swaps_case: bool = False) -> None:
        """Replace the word that the caret touches, and nothing around it."""
        self._place(self.after_caret - len(self._rest_of_word))
        draft = with_word(self._draft, word, swaps_case, self._rules)
        self._adopt(draft.less(1) if self.tail else draft)

    def join(self) -> None:
        self._adopt(joined(self._draft, self._rules))

    def end_address(self) -> None:
        self._adopt(with_address_ended(self._draft, self._rules))

    def delete(self) -> None:
        self._remove(self.before_caret[-1:])

    def delete_word(self) -> None:
        before = self.before_caret
        self._remove(before[len(before) - _length_of(r"\s*\S*", before[::-1]) :])

    def clear(self) -> None:
        self._place(0)
        if self.text:
            self._spoken_at_clear = self.spoken
        self._remove(self.text)

    def undo(self) -> None:
        """A step that only owed a space shows nothing once the caret has left, and is passed."""
        shown = self.before_caret + self.tail
        while self.history and self.before_caret + self.tail == shown:
            self._take_back(*self.history.pop())

    def restore(self) -> None:
        """Add the piece that was removed last. Done again, swap it for the one before."""
        if self.removed:
            tried = self._restored
            added = " " * self._owes_space + self._piece(tried)
            self._edit(len(self._piece(tried - 1)) if tried else 0, added, {})
            self._restored = tried + 1

    def set_aside(self, piece: str) -> None:
        """Let `restore` reach something that was not removed from the text."""
        self._keep(piece, continues=False)
        self._removing, self._restored = False, 0

    @property
    def _draft(self) -> Draft:
        return Draft(self.before_caret, self._automatic)

    @property
    def _rest_of_word(self) -> str:
        return self.tail[: _length_of(r"[\w']*", self.tail)]

    def _adopt(self, draft: Draft) -> None:
        if draft == self._draft:
            return
        owes_space = draft.text.endswith(" ") and bool(_NEEDS_NO_SPACE.match(self.tail))
        head, text = self.head, draft.text[: len(draft.text) - owes_space]
        near = max(min(len(head), len(text)) - 2 * REACH, 0)
        shared = near + _shared_length(head[near:], text[near:])
        if text == head and owes_space == self._owes_space:
            self._automatic = draft.automatic
        else:
            self._edit(len(head) - shared, text[shared:], draft.automatic)
        self._owes_space, self._is_in_word = owes_space, self._is_in_word and bool(draft.word)

    def _take_back(self, count: int, back: str, after_caret: int) -> None:
        self._place(after_caret)
        was_cleared = not self.text
        continues, undone = self._removing, self._replace_end(count, back)
        self._automatic, self._owes_space = self._earlier.pop() if self._earlier else ({}, False)
        if was_cleared:
            self.spoken = min(self._spoken_at_clear, len(self.text))
        shared = _shared_length(undone, back)
        self._keep(undone[shared:], continues)
        self._removing = self._removing and shared == len(back)

    def _place(self, after_caret: int) -> None:
        if (after_caret := min(max(after_caret, 0), len(self.text))) != self.after_caret:
            self.after_caret, self._automatic = after_caret, {}
            self._removing, self._restored, self._owes_space = False, 0, False
            self._is_in_word = bool(self._draft.word and self._rest_of_word)

    def _piece(self, age: int) -> str:
        return self.removed[-1 - age % len(self.removed)]

    def _remove(self, piece: str) -> None:
        if piece:
            continues = self._removing
            self._adopt(self._draft.less(len(piece)))
            self._keep(piece, continues)

    def _keep(self, piece: str, continues: bool) -> None:
        if continues and self.removed and len(piece) + len(self.removed[-1]) <= MAX_CHARS:
            piece += self.removed.pop()
        if piece:
            self.removed = [*(old for old in self.removed if old != piece), piece]
            self._removing = True
        while len(self.removed) > REMOVED_PIECES or sum(map(len, self.removed)) > HISTORY_CHARS:
            self.overflow.append(self.removed.pop(0))

    def _edit(self, count: int, added: str, automatic: Automatic) -> None:
        self._earlier.append((self._automatic, self._owes_space))
        self._automatic, self._owes_space = automatic, False
        self.history.append((len(added), self._replace_end(count, added), self.after_caret))
        del self.history[:-UNDO_STEPS]
        excess = count and sum(map(len, map(itemgetter(1), self.history))) - HISTORY_CHARS
        while excess > 0:
            excess -= len(self.history.pop(0)[1])

    def _replace_end(self, count: int, added: str) -> str:
        head = self.head
        cut = max(len(head) - count, 0)
        if head[cut : self.spoken].strip() or (self.after_caret and cut < self.spoken):
            self.spoken = self._rules.sentence_start(f"{head[:cut]}x")  # say it again, as mended
        self.text, self.spoken = head[:cut] + added + self.tail, min(self.spoken, cut)
        self._removing, self._restored = False, 0
        if len(self.text) > MAX_CHARS:  # a full page must not stop anyone from typing
            self._shed(len(self.text) - max(MAX_CHARS // 2, min(len(added), MAX_CHARS)))
        return head[cut:]

    def _shed(self, count: int) -> None:
        self.overflow.append(self.text[:count])
        self.text, self.spoken = self.text[count:], max(self.spoken - count, 0)
        self.after_caret, self._automatic = min(self.after_caret, len(self.text)), {}
        self._earlier.clear()


def _length_of(pattern: str, text: str) -> int:
    found = re.match(pattern, text)
    return found.end() if found else 0


def _shared_length(one: str, other: str) -> int:
    if one.startswith(other) or other.startswith(one):
        return min(len(one), len(other))
    return sum(1 for _ in takewhile(bool, map(str.__eq__, one, other)))

"""The typed text and its caret, edited with as few selections as possible. No edit loses any."""

import re
from collections import deque
from itertools import takewhile
from operator import itemgetter

from streamer.aid.keyboard.composing import REACH, Automatic, Draft, with_character, with_word
from streamer.aid.keyboard.saved import MAX_CHARS, Saved
from streamer.aid.language.orthography import CLOSING, Orthography

UNDO_STEPS = 1000
REMOVED_PIECES = 200
HISTORY_CHARS = 3 * MAX_CHARS


class Editor:
    """Every edit replaces the end of `head`, the text before the caret.

    Undo alone could not keep all: it forgets what it undoes. So each run of Delete, Undo or Clear
    also leaves a piece in `removed`. What outgrows the limits goes to `overflow`.
    """

    def __init__(self, saved: Saved, rules: Orthography) -> None:
        self.text, self.removed, self._rules = saved.text, list(saved.removed), rules
        self.history = [(edit[0], edit[1], edit[2] if len(edit) > 2 else 0) for edit in saved.undo]
        self.after_caret = min(saved.after_caret, len(self.text))
        self.spoken = rules.sentence_start(self.text) if saved.spoken is None else saved.spoken
        self.overflow: list[str] = []
        self._automatic: Automatic = {}
        self._earlier_automatic: deque[Automatic] = deque(maxlen=REACH)
        self._removing = False
        self._restored = 0  # how many pieces in a row have been tried

    @property
    def head(self) -> str:
        return self.text[: len(self.text) - self.after_caret]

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
        unspoken, self.spoken = (
            self.text[self.spoken :].lstrip(f"{CLOSING} ").strip(),
            len(self.text),
        )
        return unspoken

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
        if self._draft.word:
            self._place(self.after_caret - _length_of(r"[\w']*", self.tail))
        self._adopt(with_word(self._draft, word, swaps_case, self._rules))

    def delete(self) -> None:
        self._remove(self.head[-1:])

    def delete_word(self) -> None:
        count = _length_of(r"\s*\S*", self.head[::-1])
        self._remove(self.head[len(self.head) - count :])

    def clear(self) -> None:
        self._place(0)
        self._remove(self.text)

    def undo(self) -> None:
        if not self.history:
            return
        count, back, after_caret = self.history.pop()
        self._place(after_caret)
        continues, undone = self._removing, self._replace_end(count, back)
        self._automatic = self._earlier_automatic.pop() if self._earlier_automatic else {}
        shared = _shared_length(undone, back)
        self._keep(undone[shared:], continues)
        self._removing = self._removing and shared == len(back)

    def restore(self) -> None:
        """Add the piece that was removed last. Done again, swap it for the one before."""
        if self.removed:
            tried = self._restored
            self._edit(len(self._piece(tried - 1)) if tried else 0, self._piece(tried), {})
            self._restored = tried + 1

    def set_aside(self, piece: str) -> None:
        """Let `restore` reach something that was not removed from the text."""
        self._keep(piece, continues=False)
        self._removing, self._restored = False, 0

    @property
    def _draft(self) -> Draft:
        return Draft(self.head, self._automatic)

    def _adopt(self, draft: Draft) -> None:
        follows_a_space = len(draft.text) - 1 in draft.automatic and draft.text.endswith(" ")
        if follows_a_space and self.tail[:1] in (" ", *CLOSING):
            draft = draft.less(1)
        head, near = self.head, max(len(self.head) - 2 * REACH, 0)
        shared = near + _shared_length(head[near:], draft.text[near:])
        if draft.text == head:
            self._automatic = draft.automatic
        else:
            self._edit(len(head) - shared, draft.text[shared:], draft.automatic)

    def _place(self, after_caret: int) -> None:
        if (after_caret := min(max(after_caret, 0), len(self.text))) != self.after_caret:
            self.after_caret, self._automatic = after_caret, {}
            self._removing, self._restored = False, 0

    def _piece(self, age: int) -> str:
        return self.removed[-1 - age % len(self.removed)]

    def _remove(self, piece: str) -> None:
        if piece:
            continues = self._removing
            self._edit(len(piece), "", self._draft.less(len(piece)).automatic)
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
        self._earlier_automatic.append(self._automatic)
        self._automatic = automatic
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
        self._earlier_automatic.clear()


def _length_of(pattern: str, text: str) -> int:
    found = re.match(pattern, text)
    return found.end() if found else 0


def _shared_length(one: str, other: str) -> int:
    if one.startswith(other) or other.startswith(one):
        return min(len(one), len(other))
    return sum(1 for _ in takewhile(bool, map(str.__eq__, one, other)))

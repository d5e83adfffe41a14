"""The typed text, edited with as few selections as possible."""

import re
from collections import deque

MAX_CHARS = 100_000
UNDO_STEPS = 100
_CLOSING = ".,?!:;"


class Editor:
    def __init__(self, text: str = "") -> None:
        self.text = text
        self._history: deque[str] = deque(maxlen=UNDO_STEPS)

    @property
    def word(self) -> str:
        """The word that is being typed."""
        match = re.search(r"[^\W\d][\w']*\Z", self.text[-50:])
        return match[0] if match else ""

    @property
    def last_sentence(self) -> str:
        return re.split(r"(?<=[.?!])\s+|\n", self.text.strip())[-1]

    def type(self, character: str, swap_case: bool = False) -> None:
        if character in _CLOSING and not self.text[-1:].isdigit():
            self._set(f"{self.text.rstrip(' ')}{character} ")
        else:
            capital = _starts_sentence(self.text) != swap_case
            self._set(self.text + (character.upper() if capital else character))

    def complete(self, word: str) -> None:
        typed = self.word
        before = self.text[: len(self.text) - len(typed)]
        if typed[:1].isupper() or _starts_sentence(before):
            word = word[0].upper() + word[1:]
        self._set(f"{before}{word} ")

    def delete(self) -> None:
        self._set(self.text[:-1])

    def clear(self) -> None:
        self._set("")

    def undo(self) -> None:
        if self._history:
            self.text = self._history.pop()

    def _set(self, text: str) -> None:
        if text != self.text and len(text) <= MAX_CHARS:
            self._history.append(self.text)
            self.text = text


def _starts_sentence(text: str) -> bool:
    return not text.strip() or bool(re.search(r"([.?!] +|\n)\Z", text[-10:]))

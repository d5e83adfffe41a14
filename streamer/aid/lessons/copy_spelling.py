"""A lesson for the P300 speller: the person attends to one named letter after another."""

import asyncio
import re
from collections.abc import Callable
from typing import Any

import numpy as np

from streamer.aid.keyboard import layouts
from streamer.aid.keyboard.layouts import Key
from streamer.aid.language.alphabets import Alphabet, alphabet_of
from streamer.aid.language.forecast import N_WORDS
from streamer.aid.speller.groups import LIKELY
from streamer.aid.speller.live import flashing_of
from streamer.aid.speller.presenter import Presenter, Shown
from streamer.aid.speller.rounds import PAUSE_S
from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.service.control import Control

STYLE = "p300"
FLASHING_S = 10.0  # for each letter
FIRST_WAIT_S = 5.0  # to read the instruction
LAST_EPOCH_S = 1.5
MIN_LETTERS = 6
ABSENT_S = 60.0


def words_to_copy(alphabet: Alphabet, count: int, random: np.random.Generator) -> str:
    """Of `count` letters, with spaces between the words, from the language's quick phrases."""
    found = re.findall(r"[^\W\d_]{3,}", " ".join(alphabet.phrases).lower())
    words = sorted({word for word in found if set(word) <= set(alphabet.letters)})
    words = words or [alphabet.letters[start::6] for start in range(6)]
    chosen: list[str] = []
    while (missing := count - sum(map(len, chosen))) > 0:
        chosen.append(words[int(random.integers(len(words)))][:missing])
        words = [word for word in words if word != chosen[-1]] or words
    return " ".join(chosen)


class CopySpelling:
    """It flashes on the page `owner` as the speller will, likely keys more often included."""

    def __init__(self, control: Control, presenter: Presenter, owner: str, count: int) -> None:
        self._control, self._owner, self._random = control, owner, np.random.default_rng()
        alphabet = alphabet_of(control.config.language)
        self._text = words_to_copy(alphabet, count, self._random)
        self._keys = layouts.speller_page(alphabet, [" " * n for n in range(N_WORDS)])
        self._flashing, self.count, self.wanted = flashing_of(control.config), 0, count
        self.target: Key | None = None
        self._presenter, self._place = presenter, 0

    def view(self) -> dict[str, Any]:
        return {
            "step": "spelling",
            "owner": self._owner,
            "keys": [key.as_json() for key in self._keys],
            "text": self._text,
            "place": self._place,
            "target": self.target and self.target.id,
            "enough": self.count >= MIN_LETTERS,
        }

    async def run(self, show: Callable[[], None]) -> None:
        """`show` is called whenever the view has changed."""
        presenter = self._presenter
        await presenter.open()
        try:
            for place, letter in enumerate(self._text):
                if letter != " " and self.count < self.wanted:
                    self._place = place
                    self.target = next(key for key in self._keys if key.id == f"char:{letter}")
                    show()
                    await self._flash(self.target)
                    self.count += 1
        except TimeoutError:
            raise StreamerError(
                "The page showed no flashes for a minute. Keep it in view, and start again."
            ) from None
        finally:
            presenter.halt(self._owner)
        await asyncio.sleep(LAST_EPOCH_S)

    async def _flash(self, target: Key) -> None:
        groups, chances = self._flashing.groups_for(self._keys, self._random), self._chances(target)
        wait_s = PAUSE_S if self.count else FIRST_WAIT_S
        with self._control.subscribe(Shown) as shown:
            self._presenter.begin(
                self._owner, self._keys, lambda: groups.next(chances), wait_s, target
            )
            for _ in range(round(FLASHING_S / self._flashing.interval_s)):
                async with asyncio.timeout(ABSENT_S):
                    await anext(shown)

    def _chances(self, target: Key) -> Floats:
        chances = self._random.dirichlet(np.full(len(self._keys), 0.3))
        chances[self._keys.index(target)] += LIKELY * (self.count % 2)
        return np.asarray(chances / chances.sum())

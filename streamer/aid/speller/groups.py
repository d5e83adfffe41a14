"""Which keys flash together."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.core.gaze.targets import Box, neighbours
from streamer.core.p300.markers import NO_CODE

# A response that follows another sooner is half as strong. This also keeps each place on the
# screen under the three flashes a second that the guidelines on epilepsy allow.
LEAST_APART_S, LEAST_APART = 0.34, 3
MOST_SHARE = 1 / 6  # of the keys, in one flash
LIKELY = 0.1  # a key this likely flashes as often as it may
SLOWEST = 2.5  # and the least likely one this many times less often
MOST_CHANCE = 0.5  # in one flash, so that rivals are told apart
JITTER = 0.4  # a flash that can be foreseen gets a weak response


class Group(NamedTuple):
    code: int
    lit: Flags  # of each key; it may be none, to keep the rhythm unforeseeable


class Groups(Protocol):
    def next(self, chances: Floats) -> Group: ...


@lru_cache(64)
def rows_and_columns(boxes: tuple[Box, ...]) -> Flags:
    """(lines, keys), with the rows first."""
    centres = np.array([box.centre for box in boxes])
    rows = np.unique(centres[:, 1].round(6), return_inverse=True)[1]
    columns = (centres[:, 0] / min(box.width for box in boxes) + 1e-6).astype(int)
    return np.array([line == place for line in (rows, columns) for place in np.unique(line)])


class RowsAndColumns:
    """As in the papers: each once a repetition, in random order. Codes count the rows first."""

    def __init__(self, boxes: Sequence[Box], random: np.random.Generator) -> None:
        self._lit = rows_and_columns(tuple(boxes))
        self._random, self._left = random, list[int]()

    def next(self, chances: Floats) -> Group:
        self._left = self._left or self._random.permutation(len(self._lit)).tolist()
        index = self._left.pop()
        return Group(index + 1, self._lit[index])


class Apart:
    """No neighbours in one flash, and no key twice in a row. Likely keys flash more often."""

    def __init__(
        self, boxes: Sequence[Box], interval_s: float, random: np.random.Generator
    ) -> None:
        self._random, self._size = random, max(int(MOST_SHARE * len(boxes)), 1)
        self._least = max(math.ceil(LEAST_APART_S / interval_s), LEAST_APART)
        self._waited = self._least + random.uniform(0, 2, len(boxes))
        self._touching = neighbours(tuple(boxes))
        self._histories = [(-key, -key) for key in range(len(boxes))]  # each one's last two flashes
        self._count = 0
        self._is_sparse = len(boxes) <= 2 * self._least

    def next(self, chances: Floats) -> Group:
        eagerness = 1 + (SLOWEST - 1) * np.sqrt(np.minimum(chances / LIKELY, 1))
        urgency = self._waited * eagerness * self._random.uniform(1, 1 + JITTER, len(chances))
        rested = self._waited >= self._least
        if self._is_sparse:  # so few keys would flash by turns
            rested &= self._random.random(len(chances)) < JITTER
        picks, barred, total, likely = list[int](), set[int](), 0.0, chances.tolist()
        histories, seen = self._histories, set[tuple[int, int]]()
        order = np.argsort(-urgency)
        for key in order[rested[order]].tolist():
            is_rival = min(total, likely[key]) > LIKELY / 2 and total + likely[key] > MOST_CHANCE
            # Keys that always flashed together could not be told apart.
            if key not in barred and not is_rival and histories[key] not in seen:
                picks.append(key)
                seen.add(histories[key])
                barred, total = barred | self._touching[key], total + likely[key]
                if len(picks) == self._size:
                    break
        self._count += 1
        for key in picks:
            histories[key] = histories[key][1], self._count
        lit = np.zeros(len(chances), bool)
        lit[picks] = True
        self._waited = np.where(lit, 0, self._waited) + 1
        return Group(NO_CODE, lit)

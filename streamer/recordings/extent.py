"""How far a channel's values reach and how finely they step, which decides what can hold them."""

import math
from typing import NamedTuple

import numpy as np

from streamer.common.rows import Rows, blocks

FINEST_SHARE = 2**-22  # of a channel's range: no converter resolves more
WHOLE_ERROR = 0.25
_ROUNDING = 1e-9  # left by a change of unit


class Extent(NamedTuple):
    low: float
    high: float
    step: float  # the least difference between two values
    is_whole: bool
    has_missing: bool

    @property
    def peak(self) -> float:
        return max(-self.low, self.high)

    @property
    def float32_error(self) -> float:
        if self.peak > np.finfo(np.float32).max.item():
            return math.inf
        is_exact = self.is_whole and self.peak <= 2**24
        return 0.0 if is_exact else float(np.spacing(np.float32(self.peak))) / 2

    def bears(self, error: float) -> bool:
        """Whether values that are off by this much are still the source's."""
        if self.is_whole:
            return error <= WHOLE_ERROR
        return error <= max(self.step, FINEST_SHARE * (self.high - self.low))

    def times(self, factor: float) -> "Extent":
        low, high, step = (factor * value for value in self[:3])
        return Extent(low, high, step, self.is_whole and factor == 1, self.has_missing)


def extents(rows: Rows) -> list[Extent]:
    width = rows.shape[1]
    low, high, step = np.full(width, np.inf), np.full(width, -np.inf), np.full(width, np.inf)
    is_whole, has_missing = np.ones(width, bool), np.zeros(width, bool)
    for block in blocks(rows):
        is_there = np.isfinite(block.T)
        values = np.sort(np.where(is_there, block.T, np.nan), axis=1)
        low, high = np.fmin(low, values[:, 0]), np.fmax(high, np.fmax.reduce(values, axis=1))
        with np.errstate(over="ignore"):
            rises = np.diff(values, axis=1)
        step = np.minimum(step, rises.min(axis=1, where=rises > 0, initial=np.inf))
        is_whole &= ~(
            np.abs(values - np.round(values)) > _ROUNDING * (1 + np.abs(values) / 1e6)
        ).any(axis=1)
        has_missing |= ~is_there.all(axis=1)
    is_empty = low > high
    low[is_empty] = high[is_empty] = 0
    # Volts are all within rounding of 0, and still no whole numbers.
    is_whole &= step > 0.5
    columns = (low, high, step, is_whole, has_missing)
    return [Extent(*row) for row in zip(*(column.tolist() for column in columns), strict=True)]

"""How far a channel's values reach and how finely they step, which decides what can hold them."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.rows import Rows, blocks
from streamer.edges.sources.description import Channel

FINEST_SHARE = 2**-22  # of a channel's range: no converter resolves more
WHOLE_ERROR = 0.25
_ROUNDING = 1e-14  # left by a change of unit


class Extent(NamedTuple):
    low: float
    high: float
    step: float  # of the converter, if the file or the values show it; otherwise the finest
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
        return error <= self.step

    def times(self, factor: float) -> "Extent":
        low, high, step = (factor * value for value in self[:3])
        return Extent(low, high, step, self.is_whole and factor == 1, self.has_missing)


def extents(rows: Rows, channels: Sequence[Channel]) -> list[Extent]:
    """Of the EEG only the range is found, since it is not the source's any more."""
    low, high = np.full(len(channels), np.inf), np.full(len(channels), -np.inf)
    has_missing = np.zeros(len(channels), bool)
    grids = {i: _Grid() for i, channel in enumerate(channels) if channel.kind != "eeg"}
    for block in blocks(rows):
        is_there = np.isfinite(block)
        low = np.minimum(low, block.min(axis=0, where=is_there, initial=np.inf))
        high = np.maximum(high, block.max(axis=0, where=is_there, initial=-np.inf))
        has_missing |= ~is_there.all(axis=0)
        for i, grid in grids.items():
            grid.add(block[is_there[:, i], i])
    found = []
    for i, channel in enumerate(channels):
        ends = (float(low[i]), float(high[i])) if low[i] <= high[i] else (0.0, 0.0)
        step, is_whole = (grids[i].step, grids[i].is_whole) if i in grids else (0.0, False)
        step = max(step, FINEST_SHARE * (ends[1] - ends[0]))
        step = abs(channel.scaling.gain) if channel.scaling else step
        found.append(Extent(*ends, step, is_whole, bool(has_missing[i])))
    return found


class _Grid:
    """Finds the step that a channel's values are all multiples of, if there is one."""

    def __init__(self) -> None:
        self._least = math.inf  # between two values
        self._n_on = self._n_off = 0
        self.is_whole = True

    @property
    def step(self) -> float:
        return (
            self._least if self._n_on > 10 * (1 + self._n_off) or self._least == math.inf else 0.0
        )

    def add(self, values: Floats) -> None:
        values = np.unique(values)
        self.is_whole &= np.allclose(values, np.round(values), rtol=_ROUNDING, atol=0)
        with np.errstate(over="ignore", invalid="ignore"):
            rises = np.diff(values)
            self._least = min(self._least, float(rises.min(initial=math.inf)))
            steps = rises[rises < 100 * self._least] / self._least
        n_off = int((np.abs(steps - np.round(steps)) > 0.1).sum())
        self._n_on, self._n_off = self._n_on + len(steps) - n_off, self._n_off + n_off

"""Samples that a source sends twice."""

import math
from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamer.base.arrays import Flags, Floats

MEMORY_S = 10.0
NO_STAMP = -math.inf
TELLING_VALUES = 3  # a sample with this many different values does not recur by chance


class RepeatFilter:
    """A repeat has both the stamp and the values of an earlier sample.

    Neither suffices alone: some sources give a whole chunk one stamp, and a signal may be flat.
    """

    def __init__(self, sfreq: float) -> None:
        self._sfreq = sfreq
        self._recent: deque[tuple[Floats, NDArray[Any]]] = deque()
        self._n_recent = 0
        self._last = -math.inf
        self._steps = deque([math.inf], maxlen=2)  # two, since one may be a hole

    def __call__(self, stamps: Floats, samples: NDArray[Any]) -> Flags:
        """Which samples are new. `stamps` are the source's own, in seconds."""
        new = np.ones(len(stamps), bool)
        stamps = np.where(np.isfinite(stamps), stamps, NO_STAMP)
        if stamps[0] > self._last and (stamps[1:] > stamps[:-1]).all():
            for stamp in stamps[-3:].tolist():
                self._advance_to(stamp)
        else:
            seen = self._seen_since(float(stamps.min(initial=math.inf, where=stamps != NO_STAMP)))
            for i, (stamp, sample) in enumerate(zip(stamps.tolist(), samples, strict=True)):
                key = stamp, sample.tobytes()
                new[i] = key not in seen or self._may_coincide(stamp, sample)
                if new[i]:
                    seen.add(key)
                    self._advance_to(stamp)
        if new.any():
            self._remember(stamps[new], samples[new])
        return new

    def _advance_to(self, stamp: float) -> None:
        if stamp not in (self._last, NO_STAMP):
            self._steps.append(abs(stamp - self._last))
            self._last = stamp

    def _may_coincide(self, stamp: float, sample: NDArray[Any]) -> bool:
        shares_stamps = min(self._steps) > 1.5 / self._sfreq
        says_nothing = stamp == NO_STAMP or (stamp == self._last and shares_stamps)
        return says_nothing and len(np.unique(sample)) < TELLING_VALUES

    def _seen_since(self, stamp: float) -> set[tuple[float, bytes]]:
        seen: set[tuple[float, bytes]] = set()
        for stamps, samples in reversed(self._recent):
            if seen and not (stamps >= stamp).any():
                break
            seen.update((t, row.tobytes()) for t, row in zip(stamps.tolist(), samples, strict=True))
        return seen

    def _remember(self, stamps: Floats, samples: NDArray[Any]) -> None:
        self._recent.append((stamps, samples))
        self._n_recent += len(stamps)
        while self._n_recent - len(self._recent[0][0]) > MEMORY_S * self._sfreq:
            self._n_recent -= len(self._recent.popleft()[0])

"""The slowly moving DC level of a signal that has no high-pass."""

import numpy as np

from streamer.base.arrays import Floats

MEMORY_S = 10.0
SPREAD_S, SPREADS = 2.0, 2.5


class Level:
    """A running mean. The cleaners measure from it, so that an offset is no artefact.

    A brief excursion is clipped, or it would leave the level wrong for many seconds.
    """

    def __init__(self, sfreq: float, slack: float = 0.1) -> None:
        """`slack` is the least that it may be corrected by, in the signal's unit."""
        self._sfreq, self._slack, self._seen = sfreq, slack, 0
        self._spread: Floats = np.zeros((1, 1))
        self.value: Floats = np.zeros((1, 1))

    def restart(self) -> None:
        self._seen = 0

    def follow(self, hop: Floats) -> None:
        self._seen += (n := hop.shape[1])
        error = hop.mean(axis=1, keepdims=True) - self.value
        if self._seen > SPREAD_S * self._sfreq:
            limit = SPREADS * self._spread + self._slack
            error = np.where(limit > 0, error.clip(-limit, limit), error)
        if self._seen > n:
            weight = min(n / min(self._seen - n, SPREAD_S * self._sfreq), 1)
            self._spread = self._spread + weight * (np.abs(error) - self._spread)
        self.value = self.value + n / min(self._seen, MEMORY_S * self._sfreq) * error

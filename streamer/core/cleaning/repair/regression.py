"""How each channel followed the others while it was good."""

from collections import deque

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.core.dsp.quality import REMEMBERED_S

MEMORY_S = 60
FEWEST_S = 4
RIDGE, SCANT_RIDGE = 0.001, 0.004  # of each channel's power; and more, by channels a second


class Regression:
    """Learns from the repaired signal, so that one bad channel does not stop it for the others.

    Each second waits before it counts, since a fault is noticed only some time after it begins.
    """

    def __init__(self, n_channels: int) -> None:
        self._waiting: deque[tuple[Floats, Flags]] = deque()
        self._covariance: Floats = np.zeros((n_channels, n_channels))
        self._count = 0
        self._good_s = np.zeros(n_channels)

    @property
    def learned(self) -> Flags:
        return self._good_s >= FEWEST_S

    def add(self, second: Floats, good: Flags) -> None:
        second = second - second.mean(axis=1, keepdims=True)
        covariance = second @ second.T
        if (power := np.trace(covariance)) > 0:  # scaled, so that no loud second dominates
            self._waiting.append((covariance / power, good))
        if len(self._waiting) > REMEMBERED_S:
            oldest, good = self._waiting.popleft()
            self._count = min(self._count + 1, MEMORY_S)
            self._covariance += (oldest - self._covariance) / self._count
            self._good_s += good

    def distrust(self, seconds: int) -> None:
        """A channel may have been bad for this long."""
        for _ in range(min(seconds, len(self._waiting))):
            self._waiting.pop()

    def weights(self, targets: Flags, good: Flags) -> tuple[Floats, Floats] | None:
        """(targets, channels), and the share of each target's power that they explain."""
        if not (sources := good & self.learned).any():
            return None
        among = self._covariance[np.ix_(sources, sources)]
        between = self._covariance[np.ix_(sources, targets)]
        ridge = RIDGE + SCANT_RIDGE * len(among) / self._count
        solved = np.linalg.solve(among + np.diag(ridge * among.diagonal() + 1e-12), between)
        weights = np.zeros((between.shape[1], len(good)))
        weights[:, sources] = solved.T
        return weights, (solved * between).sum(axis=0) / (
            self._covariance.diagonal()[targets] + 1e-12
        )

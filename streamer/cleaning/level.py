"""The slowly moving DC level of a signal that has no high-pass."""

import numpy as np

from streamer.common.arrays import Floats

MEMORY_S = 10.0


class Level:
    """A running mean. The detector measures from it, so that an offset is no artefact."""

    def __init__(self, sfreq: float) -> None:
        self._memory = MEMORY_S * sfreq
        self._seen = 0
        self.value: Floats = np.zeros((1, 1))

    def restart(self) -> None:
        self._seen = 0

    def follow(self, hop: Floats) -> None:
        self._seen += hop.shape[1]
        weight = hop.shape[1] / min(self._seen, self._memory)
        self.value = self.value + weight * (hop.mean(axis=1, keepdims=True) - self.value)

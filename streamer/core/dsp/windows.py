"""Cutting a stream into hops and windows."""

import math

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.settings.pipeline import Settings


def samples_in(seconds: float, sfreq: float) -> int:
    """Round half up, and alike however `seconds` was computed."""
    return math.floor(seconds * sfreq + 0.5 + 1e-6)


def window_length(settings: Settings, sfreq: float) -> int:
    """In samples. With no overlap, it must hold a hop that was rounded up."""
    return max(samples_in(settings.window_s, sfreq), math.ceil(settings.hop_s * sfreq - 1e-6))


class HopGrid:
    """Where hops end. Rounding is cumulative, so the hop rate is exact at any sample rate."""

    def __init__(self, hop_s: float, sfreq: float) -> None:
        self._hop_s, self._sfreq = hop_s, sfreq
        self._count = 1
        self.next_end = samples_in(hop_s, sfreq)

    def passes(self, n_samples: int) -> bool:
        """Whether `n_samples` so far complete a hop; if so, move on to the next."""
        if n_samples < self.next_end:
            return False
        self._count += 1
        self.next_end = samples_in(self._count * self._hop_s, self._sfreq)
        return True


class SlidingWindow:
    """The newest `n_samples` of each channel. Earlier `samples` arrays are never overwritten."""

    def __init__(self, n_channels: int, n_samples: int) -> None:
        self.samples: Floats = np.zeros((n_channels, n_samples))
        self._seen = 0

    @property
    def full(self) -> bool:
        return self._seen >= int(self.samples.shape[1])

    def push(self, hop: Floats) -> Floats:
        length = self.samples.shape[1]
        self._seen += hop.shape[1]
        self.samples = np.concatenate([self.samples[:, hop.shape[1] :], hop[:, -length:]], axis=1)
        return self.samples


class Seconds:
    """Gathers hops for work that is done once a second. The hops must not be changed meanwhile."""

    def __init__(self, sfreq: float) -> None:
        self._length, self._count = round(sfreq), 0
        self._hops: list[Floats] = []

    def add(self, hop: Floats) -> None:
        self._hops.append(hop)
        self._count += hop.shape[1]

    def take(self) -> Floats | None:
        """The newest second, if one has passed since the last was taken."""
        if self._count < self._length:
            return None
        hops, self._hops, self._count = self._hops, [], 0
        return np.concatenate(hops, axis=1)[:, -self._length :]

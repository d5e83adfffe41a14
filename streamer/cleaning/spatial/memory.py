"""The last stretch of signal, thinned, from which all that is normal is learned."""

from typing import NamedTuple

import numpy as np

from streamer.cleaning.spatial.bands import EDGES_HZ, Bands
from streamer.common.arrays import Flags, Floats, Ints

MEMORY_S = 40.0
DEAD_S = 2.5  # a channel that is bad for this long has died; a shorter fault is a lost packet
RETURN_S = 8.0  # and it must be back for this long to be learned again
_MEANS = len(EDGES_HZ) + 1


class Recalled(NamedTuple):
    picks: Ints  # the channels that have a signal
    bands: Floats  # (bands, picks, thin samples)
    means: Floats  # (picks, thin samples)
    seconds: float  # of signal so far, remembered or not


class Memory:
    def __init__(self, bands: Bands, n_channels: int) -> None:
        self._bands, self._size = bands, round(MEMORY_S * bands.thin_hz)
        self._signal = np.zeros((_MEANS + 1, n_channels, 0), np.float32)
        self._bad = np.zeros((n_channels, 0), bool)
        self._added: list[tuple[Floats, Flags]] = []
        self._bad_for_s = np.zeros(n_channels)
        self._back_for_s = np.full(n_channels, np.inf)
        self.seconds = 0.0  # in all

    def add(self, window: Floats, bad_channels: Flags, n_new: int) -> None:
        """Keep `n_new` samples from the window's middle, where the bands are at their truest."""
        bands = self._bands
        count = min(round(n_new / bands.stride), bands.n_thin)
        start = (bands.n_thin - count) // 2
        thin = np.concatenate([bands.split(window)[..., bands.thin], bands.means(window)[None]])
        self._added.append(
            (thin[..., start : start + count], np.tile(bad_channels[:, None], count))
        )
        seconds = count / bands.thin_hz
        self.seconds += seconds
        self._bad_for_s = (self._bad_for_s + seconds) * bad_channels
        is_dead = self._bad_for_s >= min(DEAD_S, self.seconds)
        self._back_for_s = np.where(is_dead, 0.0, self._back_for_s + seconds)

    def recall(self) -> Recalled:
        signals, bads = zip((self._signal, self._bad), *self._added, strict=True)
        self._signal = np.concatenate(signals, axis=-1)[..., -self._size :]
        self._bad, self._added = np.hstack(bads)[:, -self._size :], []
        enough_s = min(RETURN_S, self.seconds / 2)
        picks = np.flatnonzero(self._back_for_s >= enough_s)
        whole = np.asarray(~self._bad[picks].any(axis=0))
        if whole.sum() < enough_s * self._bands.thin_hz / 2:  # lost packets are everywhere
            whole[-round(enough_s * self._bands.thin_hz) :] = True
        signal = self._signal if len(picks) == len(self._bad) else self._signal[:, picks]
        signal = signal if whole.all() else signal[..., whole]
        return Recalled(picks, signal[:_MEANS], signal[_MEANS], self.seconds)

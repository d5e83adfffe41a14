"""The last stretch of signal, thinned, from which all that is normal is learned."""

from typing import NamedTuple

import numpy as np

from streamer.base.arrays import Flags, Floats, Ints
from streamer.core.cleaning.spatial.bands import MEANS, SLOW, Bands

MEMORY_S = 40.0
DEAD_S = 2.5  # a channel that is bad for this long has died; a shorter fault is a lost packet
RETURN_S = 8.0  # and it must be back for this long to be learned again


class RecalledEog(NamedTuple):
    picks: Ints
    slow: Floats  # (picks, thin samples), in the source's own unit
    means: Floats


class Recalled(NamedTuple):
    picks: Ints  # the EEG channels that have a signal
    bands: Floats  # (bands, picks, thin samples)
    means: Floats  # (picks, thin samples)
    eog: RecalledEog
    seconds: float  # of signal so far, remembered or not


class Memory:
    """Its rows are the EEG channels, and then any EOG channels."""

    def __init__(self, bands: Bands, n_channels: int) -> None:
        self._bands, self._size = bands, round(MEMORY_S * bands.thin_hz)
        self._n_channels = n_channels
        self._signal = np.zeros((MEANS + 1, n_channels, 0), np.float32)
        self._bad = np.zeros((n_channels, 0), bool)
        self._added: list[tuple[Floats, Flags]] = []
        self._bad_for_s = np.zeros(n_channels)
        self._back_for_s = np.full(n_channels, np.inf)
        self.seconds = 0.0  # in all

    def add(self, window: Floats, bad: Flags, n_new: int, eog: Floats | None = None) -> None:
        """Keep `n_new` samples from the window's middle, where the bands are at their truest."""
        if eog is not None:
            window, bad = np.vstack([window, eog]), np.append(bad, ~eog.any(axis=1))
            self._widen(len(bad))
        bands = self._bands
        count = min(round(n_new / bands.stride), bands.n_thin)
        start = (bands.n_thin - count) // 2
        thin = bands.thinned(window.astype(np.float32, copy=False))
        self._added.append((thin[..., start : start + count], np.tile(bad[:, None], count)))
        seconds = count / bands.thin_hz
        self.seconds += seconds
        self._bad_for_s = (self._bad_for_s + seconds) * bad
        is_dead = self._bad_for_s >= min(DEAD_S, self.seconds)
        self._back_for_s = np.where(is_dead, 0.0, self._back_for_s + seconds)

    def keep_last(self, seconds: float) -> None:
        self._gather(min(round(seconds * self._bands.thin_hz), self._size))

    def recall(self) -> Recalled:
        self._gather(self._size)
        enough_s = min(RETURN_S, self.seconds / 2)
        rows = np.flatnonzero(self._back_for_s >= enough_s)
        whole = np.asarray(~self._bad[rows].any(axis=0))
        if whole.sum() < enough_s * self._bands.thin_hz / 2:  # lost packets are everywhere
            whole[-round(enough_s * self._bands.thin_hz) :] = True
        signal = self._signal if len(rows) == len(self._bad) else self._signal[:, rows]
        signal = signal if whole.all() else signal[..., whole]
        n = np.count_nonzero(rows < self._n_channels)
        eog = RecalledEog(rows[n:] - self._n_channels, signal[SLOW, n:].sum(0), signal[MEANS, n:])
        return Recalled(rows[:n], signal[:MEANS, :n], signal[MEANS, :n], eog, self.seconds)

    def _gather(self, size: int) -> None:
        signals, bads = zip((self._signal, self._bad), *self._added, strict=True)
        self._signal = np.concatenate(signals, axis=-1)[..., -size:]
        self._bad, self._added = np.hstack(bads)[:, -size:], []

    def _widen(self, n_rows: int) -> None:
        """A stored baseline has no EOG, so after one the EOG is like a channel that returns."""
        if more := n_rows - len(self._bad):
            self._gather(self._size)
            self._signal = np.pad(self._signal, ((0, 0), (0, more), (0, 0)))
            self._bad = np.pad(self._bad, ((0, more), (0, 0)), constant_values=True)
            self._bad_for_s = np.pad(self._bad_for_s, (0, more))
            self._back_for_s = np.append(self._back_for_s, [0 if self.seconds else np.inf] * more)

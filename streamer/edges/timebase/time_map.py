"""Each recent sample's signal time beside its time on our clock."""

import math

import numpy as np

from streamer.base.arrays import Floats

MEMORY_S = 75.0  # a trial's time is published once its epoch has ended and its marker has come


class TimeMap:
    def __init__(self, sfreq: float, after: float = -math.inf) -> None:
        """Our times go on from `after`."""
        self._period, self._kept = 1 / sfreq, round(MEMORY_S * sfreq)
        self._times = np.empty((2, 0))
        self._filled = 0
        self.newest_signal, self.newest_ours = -math.inf, after

    def add(self, signal: Floats, ours: Floats, latest: Floats) -> None:
        """Where `ours` would fall, they creep up instead, but never past `latest`."""
        if not (ours[0] > self.newest_ours and (ours[1:] > ours[:-1]).all()):
            ours = self._rising(ours, latest)
        if self._filled + len(signal) > self._times.shape[1]:
            kept = self._times[:, max(self._filled - self._kept, 0) : self._filled]
            self._filled = kept.shape[1]
            self._times = np.hstack([kept, np.empty((2, self._kept + len(signal)))])
        self._times[:, self._filled : self._filled + len(signal)] = signal, ours
        self._filled += len(signal)
        self.newest_signal, self.newest_ours = float(signal[-1]), float(ours[-1])

    def to_ours(self, signal: Floats) -> Floats:
        newest = self._times[:, max(self._filled - len(signal), 0) : self._filled]
        if newest[0].tobytes() == signal.tobytes():  # as for nearly every live hop
            return np.array(newest[1])
        return _convert(signal, *self._times[:, : self._filled])

    def to_signal(self, ours: Floats) -> Floats:
        return _convert(ours, *self._times[::-1, : self._filled])

    def _rising(self, ours: Floats, latest: Floats) -> Floats:
        counts = np.arange(1, len(ours) + 1)
        step = min(self._period / 4, float(((latest - self.newest_ours) / counts).min()))
        # Downwards from the newest, whose offset is the best known; then up from what has gone out.
        ours = np.minimum.accumulate((ours - step * counts)[::-1])[::-1]
        rising: Floats = np.minimum(np.maximum(ours, self.newest_ours) + step * counts, latest)
        return rising


def _convert(times: Floats, known: Floats, converted: Floats) -> Floats:
    inside = np.clip(times, known[0], known[-1])
    result: Floats = np.interp(inside, known, converted) + (times - inside)
    return result

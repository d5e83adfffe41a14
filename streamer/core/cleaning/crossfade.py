"""Joining the newest hops of separately cleaned windows into one stream."""

from functools import cache

import numpy as np

from streamer.base.arrays import Floats


class HopCrossfade:
    """Fades out the step that appears where two windows disagree about the same sample."""

    def __init__(self, sfreq: float) -> None:
        self._sfreq = sfreq
        self._last: Floats | None = None

    def __call__(self, cleaned_window: Floats, n_new: int, fade_s: float) -> Floats:
        fade = _fade(round(fade_s * self._sfreq))
        hop = cleaned_window[:, -n_new:].copy()
        if self._last is not None and n_new < cleaned_window.shape[1]:
            step = self._last - cleaned_window[:, -n_new - 1]
            hop[:, : len(fade)] += np.outer(step, fade[:n_new])
        self._last = hop[:, -1]
        return hop


@cache
def _fade(length: int) -> Floats:
    return np.cos(np.pi / 2 * np.arange(1, length + 1) / (length + 1)) ** 2

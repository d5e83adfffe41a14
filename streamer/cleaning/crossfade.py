"""Joining the newest hops of separately cleaned windows into one stream."""

import numpy as np

from streamer.common.arrays import Floats

FADE_S = 0.015
SMOOTH_FADE_S = 0.04  # wavelet shrinkage leaves a smooth signal, in which a quick fade would show


class HopCrossfade:
    """Fades out the step that appears where two windows disagree about the same sample."""

    def __init__(self, sfreq: float) -> None:
        self._quick, self._smooth = (_fade(round(s * sfreq)) for s in (FADE_S, SMOOTH_FADE_S))
        self._last: Floats | None = None

    def __call__(self, cleaned_window: Floats, n_new: int, smooth: bool) -> Floats:
        fade = self._smooth if smooth else self._quick
        hop = cleaned_window[:, -n_new:].copy()
        if self._last is not None and n_new < cleaned_window.shape[1]:
            step = self._last - cleaned_window[:, -n_new - 1]
            hop[:, : len(fade)] += np.outer(step, fade[:n_new])
        self._last = hop[:, -1]
        return hop


def _fade(length: int) -> Floats:
    return np.cos(np.pi / 2 * np.arange(1, length + 1) / (length + 1)) ** 2

"""Thinning a source that is faster than the pipeline, with no look-ahead."""

import math
from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.limits import MAX_SFREQ

MOST_HZ = 2500.0  # after thinning, which leaves room to clean many channels in real time
PASS_SHARE = 0.25  # of the new rate
TAPS_A_STRIDE = 4  # so the filter delays by two of the new samples


def stride_for(sfreq: float) -> int:
    """The least that is enough, or a slightly larger one if that gives a whole rate."""
    if sfreq <= MAX_SFREQ:
        return 1
    least = math.ceil(sfreq / MOST_HZ)
    return next((n for n in range(least, 2 * least) if sfreq % n == 0), least)


class Decimator:
    """Electrodes are low-passed first. A trigger keeps a pulse that falls between two samples."""

    def __init__(self, stride: int, kinds: Sequence[str]) -> None:
        self._stride, self._skip = stride, 0
        self._electrodes = [i for i, kind in enumerate(kinds) if kind not in ("stim", "misc")]
        self._triggers = [i for i, kind in enumerate(kinds) if kind == "stim"]
        lags = np.arange(TAPS_A_STRIDE * stride + 1) - TAPS_A_STRIDE * stride / 2
        taps = np.sinc(2 * PASS_SHARE * lags / stride) * np.hamming(len(lags))
        self._taps = taps / taps.sum()
        self._before: Floats | None = None

    def __call__(self, samples: Floats, times: Floats) -> tuple[Floats, Floats]:
        if self._stride == 1 or not len(samples):
            return samples, times
        if self._before is None:
            self._before = np.repeat(samples[:1], len(self._taps) - 1, axis=0)
        both, kept = np.vstack([self._before, samples]), slice(self._skip, None, self._stride)
        self._before, self._skip = (
            both[len(samples) :].copy(),
            (self._skip - len(samples)) % self._stride,
        )
        windows = np.lib.stride_tricks.sliding_window_view(both, len(self._taps), axis=0)[kept]
        thinned = samples[kept].copy()
        with np.errstate(invalid="ignore", over="ignore"):
            thinned[:, self._electrodes] = np.einsum("sct,t->sc", windows, self._taps)[
                :, self._electrodes
            ]
            since_last = windows[:, self._triggers, -self._stride - 1 :]
            farthest = np.abs(since_last[..., 1:] - since_last[..., :1]).argmax(axis=2)[..., None]
        thinned[:, self._triggers] = np.take_along_axis(since_last[..., 1:], farthest, axis=2)[
            ..., 0
        ]
        return thinned, times[kept]

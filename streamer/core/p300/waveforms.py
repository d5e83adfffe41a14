"""The slow part of the response to a flash, as Alhaddad et al. 2014 sample it."""

import numpy as np
from scipy import signal

from streamer.base.arrays import Floats

LOWPASS_HZ = 12.0
LOWPASS_ORDER = 4
POINTS_PER_S = 32


class Waveforms:
    """Turns (..., samples) into (..., points). The pipeline has applied the high-pass."""

    def __init__(self, sfreq: float) -> None:
        self._step = sfreq / POINTS_PER_S
        self._sections = signal.butter(LOWPASS_ORDER, LOWPASS_HZ, fs=sfreq, output="sos")

    def __call__(self, epoch: Floats) -> Floats:
        n = epoch.shape[-1]
        smooth = signal.sosfiltfilt(self._sections, epoch, padtype="even", padlen=n // 2)
        return np.asarray(smooth[..., np.arange(0, n - 1, self._step).round().astype(int)])

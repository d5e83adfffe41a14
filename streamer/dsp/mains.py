"""Finding mains hum."""

import numpy as np
from scipy import fft

from streamer.common.arrays import Floats

MAINS_HZ = (50.0, 60.0)
MEMORY_WINDOWS = 8
MIN_PROMINENCE = 10.0  # power over the neighbouring frequencies, once the memory is full
FIRST_PROMINENCE = 150.0  # one window's spectrum is noisy, so it must show much more


class MainsMeter:
    """Averages the spectra of successive windows, and looks for a line at 50 or 60 Hz."""

    def __init__(self, n_samples: int, sfreq: float) -> None:
        self._taper = np.hanning(n_samples)
        self._hz = fft.rfftfreq(n_samples, 1 / sfreq)
        self._candidates = [hz for hz in MAINS_HZ if hz < sfreq / 2]
        self._power: Floats = np.zeros((1, len(self._hz)))
        self._count = 0

    def add(self, window: Floats) -> None:
        centred = window - window.mean(axis=1, keepdims=True)
        amplitude = np.abs(fft.rfft(centred * self._taper)) * 2 / self._taper.sum()
        self._count = min(self._count + 1, MEMORY_WINDOWS)
        self._power = self._power + (amplitude**2 - self._power) / self._count

    def hum_uv(self, mains_hz: float) -> Floats:
        """Each channel's amplitude at a mains frequency, or 0 where no line stands out."""
        distance = np.abs(self._hz - mains_hz)
        line = self._power[:, distance.argmin()]
        around = np.median(self._power[:, (distance > 2.5) & (distance < 8.5)], axis=1)
        needed = max(MIN_PROMINENCE, FIRST_PROMINENCE / max(self._count, 1) ** 1.5)
        return np.where(line > needed * around + 1e-2, np.sqrt(line), 0)

    def mains_hz(self) -> float:
        """The frequency with the strongest hum, or 0."""
        strengths = {hz: float(self.hum_uv(hz).max()) for hz in self._candidates}
        return max(
            (hz for hz in strengths if strengths[hz]), key=strengths.__getitem__, default=0.0
        )

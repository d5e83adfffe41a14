"""How the eyes' movements, and the EEG that comes with them, run in time within one window."""

import numpy as np
from scipy import linalg

from streamer.base.arrays import TINY, Floats
from streamer.core.cleaning.spatial.bands import Bands
from streamer.core.dsp.robust import quantile

MOVEMENT_HZ, SETTLING_HZ, BLINK_HZ = 0.6, 0.4, 3.5  # the corners of the eyes' spectra
NEAR_S = 0.12
QUIET_SHARE, LEAST_QUIET_SHARE, QUIET_RATIO, LOUD_RATIO = 0.15, 0.05, 4.0, 22.0


class EyeSpectra:
    """Each matrix is (thin samples, thin samples)."""

    def __init__(self, bands: Bands) -> None:
        n, hz = bands.n_thin, np.linspace(0, bands.thin_hz / 2, 1025)
        settling = hz**2 / (hz**2 + SETTLING_HZ**2)
        self.moving = _correlation(settling / (1 + (hz / MOVEMENT_HZ) ** 2) ** 1.5, n)
        self.blinking = _correlation(1 / (1 + (hz / BLINK_HZ) ** 2) ** 2, n)
        near = linalg.toeplitz(np.exp(-0.5 * (np.arange(n) / (NEAR_S * bands.thin_hz)) ** 2))
        self.near: Floats = near / near.sum(axis=0)  # averages over the moments near each

    def quiet_eeg(self, source: Floats) -> Floats:
        """From a long stretch of one source, a window's covariance while the eyes are still."""
        n = len(self.moving)
        windows = np.lib.stride_tricks.sliding_window_view(source, n)[::2].copy()
        energy = np.vecdot(windows @ self.moving, windows)
        # The more the eyes move, the less of the time they are truly still.
        loud = float(np.mean(energy > LOUD_RATIO * quantile(energy, QUIET_SHARE)))
        share = max(QUIET_SHARE * (1 - 3 * max(loud - QUIET_SHARE, 0)), LEAST_QUIET_SHARE)
        quiet = windows[energy <= QUIET_RATIO * quantile(energy, share)]
        covariance = quiet.T @ quiet / len(quiet) / (1 + 10 * max(loud - 0.2, 0))
        scant = n / (n + 4 * len(quiet))
        ridge = (0.01 + 0.3 * scant) * np.eye(n) + 0.1 * scant * self.moving
        steadied: Floats = (covariance + covariance[::-1, ::-1]) / 2
        return np.asarray(steadied + (covariance.trace() / n + TINY) * ridge)

    def slow_power(self, covariances: Floats) -> Floats:
        return np.asarray(np.einsum("sij,ij->s", covariances, self.moving))


def _correlation(spectrum: Floats, n: int) -> Floats:
    lags = np.fft.irfft(spectrum)[:n]
    return np.asarray(linalg.toeplitz(lags / lags[0]))

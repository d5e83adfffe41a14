"""How close a cleaned signal is to the truth. Signals are (channels, samples) in µV."""

import numpy as np
from scipy import signal

from streamer.base.arrays import Floats

TOP_HZ = 40


def mse(cleaned: Floats, truth: Floats) -> float:
    return float(np.mean((cleaned - truth) ** 2))


def spectral_distortion(cleaned: Floats, truth: Floats, sfreq: float) -> float:
    """Yong et al. 2012, eq. 10: 1 is ideal, less is over-corrected, more is artefact left in."""
    return float(
        (_density(cleaned, sfreq) ** 2).sum() / ((_density(truth, sfreq) ** 2).sum() + 1e-30)
    )


def spectral_mae(cleaned: Floats, truth: Floats, sfreq: float) -> float:
    """Makary et al. 2017, eq. 16, in µV²/Hz."""
    return float(np.abs(_density(cleaned, sfreq) - _density(truth, sfreq)).mean())


def variability(cleaned: Floats, sfreq: float) -> tuple[float, float]:
    """The standard deviation, over one-second trials, of their variance and of their range."""
    n = round(sfreq)
    trials = cleaned[:, : cleaned.shape[1] // n * n].reshape(len(cleaned), -1, n)
    return float(trials.var(axis=2).std(axis=1).mean()), float(
        np.ptp(trials, axis=2).std(axis=1).mean()
    )


def _density(samples: Floats, sfreq: float) -> Floats:
    hz, density = signal.periodogram(samples, sfreq)
    band: Floats = density[:, (hz > 0.5) & (hz < TOP_HZ + 0.5)]
    return band

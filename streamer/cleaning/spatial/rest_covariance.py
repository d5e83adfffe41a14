"""What quiet EEG looks like across channels, band by band."""

import numpy as np

from streamer.cleaning.spatial.bands import FAST, SLOW, TINY, Bands
from streamer.common.arrays import Flags, Floats

QUIET_S, QUIET_RATIO = 0.5, 3.0  # stretches this much louder than usual are left out
RIDGE_PER_CHANNEL = 0.0007  # the share of a channel's power that is assumed to be its own
MIN_RIDGE = 0.01


class RestCovariance:
    """Learned from (channels, samples) at rest, which may hold artefacts. Powers are in µV²."""

    def __init__(self, samples: Floats, sfreq: float) -> None:
        whole = Bands(samples.shape[1], sfreq)
        bands = whole.split(samples - np.median(samples, axis=1, keepdims=True))
        self.quiet = _quiet_samples(bands, whole)
        self.covariance = np.array([_covariance(band[:, self.quiet]) for band in bands])
        self.precision: Floats = np.linalg.inv(self.covariance).astype(np.float32)
        self.power: Floats = np.einsum("bcc->bc", self.covariance).astype(np.float32)
        self.variance: Floats = self.power.sum(axis=0)
        # These weights flatten the spectrum of the slow bands, so that each has a say.
        shares = (self.power / self.variance).mean(axis=1)
        self.slow_weights: Floats = np.sqrt(whole.gains.mean(axis=1) / shares)[SLOW]
        slow = np.tensordot(self.slow_weights, bands[SLOW], 1)
        self.slow_covariance = _covariance(slow[:, self.quiet])


def _quiet_samples(bands: Floats, whole: Bands) -> Flags:
    """Which samples are free of slow and fast artefacts: at least a third of them."""
    loudness = np.zeros(bands.shape[-1])
    for signal in (bands[SLOW].sum(axis=0), bands[FAST]):
        power = np.abs(whole.smooth(signal.astype(float) ** 2, QUIET_S))
        # Quartiles, since some people blink in more than half of all stretches.
        worst = (power / (np.quantile(power, 0.25, axis=1, keepdims=True) + TINY)).max(axis=0)
        loudness = np.maximum(loudness, worst / (np.quantile(worst, 0.25) + TINY))
    quiet: Flags = loudness <= max(QUIET_RATIO, np.quantile(loudness, 1 / 3))
    return quiet


def _covariance(samples: Floats) -> Floats:
    """With a ridge, which keeps it invertible when channels are duplicated or re-referenced."""
    samples = samples.astype(float)
    covariance = samples @ samples.T / samples.shape[1]
    ridge = max(MIN_RIDGE, RIDGE_PER_CHANNEL * len(samples))
    loaded: Floats = covariance + np.diag(ridge * covariance.diagonal() + 1e-6)
    return loaded

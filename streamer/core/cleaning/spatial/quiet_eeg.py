"""What quiet EEG looks like across channels, band by band."""

import numpy as np

from streamer.base.arrays import TINY, Flags, Floats
from streamer.core.cleaning.covariance import covariance
from streamer.core.cleaning.spatial.bands import BETA, FAST, SLOW, THETA, Bands, moving_mean
from streamer.core.cleaning.spatial.ceiling import Ceiling
from streamer.core.cleaning.spatial.memory import Recalled
from streamer.core.dsp.robust import quantile

QUIET_S, QUIET_RATIO = 0.5, 3.5  # stretches this much louder than usual are left out
CLENCH_RATIO = 6.0
CLENCH_SHARE = 0.3  # of the channels; fewer with lasting fast noise are electrodes, not muscles


class QuietEeg:
    """Learned from signal that may be full of artefacts. Powers are in µV²."""

    def __init__(self, recalled: Recalled, bands: Bands, before: "QuietEeg | None") -> None:
        self.picks, thin = recalled.picks, recalled.bands
        self.slow: Floats = thin[SLOW].sum(axis=0)
        self.quiet = _quiet_samples((self.slow, thin[FAST]), bands.thin_hz)
        calm = np.ascontiguousarray(thin[..., self.quiet])
        self.covariance = covariance(calm)
        self._resist_clenching(before, recalled.seconds)
        self.precision: Floats = np.linalg.inv(self.covariance).astype(np.float32)
        self.power: Floats = np.einsum("bcc->bc", self.covariance).astype(np.float32)
        self.variance: Floats = self.power.sum(axis=0)
        # These weights flatten the spectrum of the slow bands, so that each has a say.
        shares = (self.power / self.variance).mean(axis=1)
        self.slow_weights: Floats = np.sqrt(bands.gains.mean(axis=1) / shares)[SLOW]
        self.flat_covariance = covariance(np.tensordot(self.slow_weights, calm[SLOW], 1))

    def _resist_clenching(self, before: "QuietEeg | None", seconds: float) -> None:
        """Muscle raises the fast bands alone, whereas a change of gain raises them all."""
        power = np.einsum("bcc->bc", self.covariance).copy()
        self._ceiling: Ceiling = before._ceiling if before else Ceiling(CLENCH_RATIO)
        is_over = self._ceiling.exceeded(power[FAST] / power[THETA], self.picks, seconds)
        if before and is_over.mean() > CLENCH_SHARE:
            _, here, there = np.intersect1d(self.picks, before.picks, return_indices=True)
            gain = np.sqrt(power[THETA, here] / before.power[THETA, there])
            for band in (BETA, FAST):
                kept = np.diag(power[band])
                kept[np.ix_(here, here)] = before.covariance[band][np.ix_(there, there)]
                kept[np.ix_(here, here)] *= np.outer(gain, gain)
                self.covariance[band] = kept
        else:
            self._ceiling.follow(self.picks)


def _quiet_samples(signals: tuple[Floats, ...], rate_hz: float) -> Flags:
    """Which samples are free of slow and fast artefacts: at least a third of them."""
    loudness = np.zeros(signals[0].shape[-1])
    for signal in signals:
        power = np.abs(moving_mean(signal**2, QUIET_S * rate_hz))
        # Quartiles, since some people blink in more than half of all stretches.
        worst = (power / (quantile(power, 0.25)[:, None] + TINY)).max(axis=0)
        loudness = np.maximum(loudness, worst / (quantile(worst, 0.25) + TINY))
    quiet: Flags = loudness <= max(QUIET_RATIO, float(quantile(loudness, 1 / 3)))
    return quiet

"""The SWT artefact detector of Yong et al. 2012."""

from typing import NamedTuple

import numpy as np

from streamer.cleaning.filtered_baseline import FilteredBaseline
from streamer.common.arrays import Flags, Floats
from streamer.common.events import Verdict
from streamer.dsp.robust import madn, median
from streamer.dsp.swt import HIGH_BANDS, LOW_BANDS, Swt
from streamer.settings.pipeline import Settings

MIN_LIMIT = 1e-6  # keeps rounding noise in an empty band from counting as an artefact


class Features(NamedTuple):
    power: Floats  # P, (bands, channels)
    peak: Floats  # M, (bands, channels)
    amplitude: Floats  # A, (channels,)


class Detection(NamedTuple):
    verdict: Verdict
    coefficients: Floats  # (bands, channels, 2n), for the cleaner to reuse
    exceeds: Flags  # (bands, channels): power or peak is over its limit


class Detector:
    """Compares each window's features with `median + k·MADN` of those at rest."""

    def __init__(self, rest: FilteredBaseline, swt: Swt, settings: Settings) -> None:
        self.swt = swt
        windows = rest.windows(swt.n_samples, swt.n_samples // 4)
        features = zip(*(measure(window, swt.forward(window)) for window in windows), strict=True)
        self.limits = Features(
            *(_limit(np.stack(values, axis=-1), rest.live, settings) for values in features)
        )
        if settings.amplitude_limit_uv:
            self.limits.amplitude[:] = settings.amplitude_limit_uv
        self._quorum = max(1, round(rest.live.sum() / 3))

    def __call__(self, window: Floats) -> Detection:
        coefficients = self.swt.forward(window)
        power, peak, amplitude = measure(window, coefficients)
        exceeds = (power > self.limits.power) | (peak > self.limits.peak)
        low, high = (
            np.count_nonzero(exceeds[bands].any(axis=0)) >= self._quorum
            for bands in (LOW_BANDS, HIGH_BANDS)
        )
        low = low or (amplitude > self.limits.amplitude).any()
        return Detection(Verdict(bool(low), bool(high)), coefficients, exceeds)

    def verdict(self, window: Floats) -> Verdict:
        """The same verdict for less: coefficients are made only where power leaves it open."""
        exceeds, spectrum = self.swt.power(window) > self.limits.power, None

        def is_flagged(bands: slice) -> bool:
            nonlocal spectrum
            flagged = exceeds[bands].any(axis=0)
            if np.count_nonzero(flagged) < self._quorum:
                spectrum = self.swt.spectrum(window) if spectrum is None else spectrum
                peak = _peak(self.swt.coefficients(spectrum, bands))
                flagged |= (peak > self.limits.peak[bands]).any(axis=0)
            return bool(np.count_nonzero(flagged) >= self._quorum)

        is_large = bool((np.abs(window).max(axis=-1) > self.limits.amplitude).any())
        return Verdict(is_large or is_flagged(LOW_BANDS), is_flagged(HIGH_BANDS))


def measure(window: Floats, coefficients: Floats) -> Features:
    """Equations 1 and 2, and the largest amplitude."""
    return Features(
        power=np.vecdot(coefficients, coefficients) / coefficients.shape[-1],
        peak=_peak(coefficients),
        amplitude=np.abs(window).max(axis=-1),
    )


def _peak(coefficients: Floats) -> Floats:
    peak: Floats = np.maximum(coefficients.max(axis=-1), -coefficients.min(axis=-1))
    return peak


def _limit(values: Floats, live: Flags, settings: Settings) -> Floats:
    limit = median(values) + settings.detector_k * madn(values)
    if live.any():  # an electrode that makes contact later is held to its neighbours' limits
        limit[..., ~live] = median(limit[..., live])[..., None]
    return np.maximum(limit, MIN_LIMIT)

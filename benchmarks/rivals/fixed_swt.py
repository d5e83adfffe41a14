"""SWT denoising with fixed thresholds: the paper's SWT-REF, SWT-UNV and SWT-SURE."""

import numpy as np

from streamer.base.arrays import Floats
from streamer.core.cleaning.detector import Detector
from streamer.core.cleaning.filtered_baseline import FilteredBaseline
from streamer.core.cleaning.method import Window
from streamer.core.dsp.robust import madn, universal_threshold

BELOW_16_HZ = slice(-4, None)


class FixedSwt:
    """As in ASWTD, the large coefficients are the artefact."""

    def __init__(self, rule: str, detector: Detector, rest: FilteredBaseline) -> None:
        self._rule, self._detector = rule, detector

    def __call__(self, given: Window) -> Floats:
        window, detection = given.samples, given.detection
        verdict, coefficients, _ = detection or self._detector(window)
        if not any(verdict):
            return window
        artefact = np.zeros_like(coefficients)
        if self._rule == "sure":  # soft thresholding, and for ocular artefacts only the low bands
            bands = slice(None) if verdict.high else BELOW_16_HZ
            limit = sure_threshold(coefficients[bands])[..., None]
            artefact[bands] = coefficients[bands] - coefficients[bands].clip(-limit, limit)
        else:
            by_rest = self._detector.limits.peak  # the largest coefficient to expect at rest
            limit = by_rest if self._rule == "ref" else universal_threshold(coefficients)
            artefact = coefficients * (np.abs(coefficients) > limit[..., None])
        return window - self._detector.swt.inverse(artefact)


def sure_threshold(coefficients: Floats) -> Floats:
    """The threshold with the least Stein's unbiased risk (Donoho and Johnstone 1995)."""
    sigma, n = madn(coefficients) + 1e-12, coefficients.shape[-1]
    squares = np.sort((coefficients / sigma[..., None]) ** 2, axis=-1)
    below = np.arange(1, n + 1)
    risk = n - 2 * below + np.cumsum(squares, axis=-1) + (n - below) * squares
    best = np.take_along_axis(squares, risk.argmin(axis=-1)[..., None], axis=-1)[..., 0]
    return sigma * np.sqrt(best)

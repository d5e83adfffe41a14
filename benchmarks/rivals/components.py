"""Removing artefact components by the paper's three rules (Yong et al. 2012)."""

from collections.abc import Callable

import numpy as np

from streamer.base.arrays import Floats
from streamer.core.cleaning.detector import Detector
from streamer.core.cleaning.filtered_baseline import FilteredBaseline
from streamer.core.cleaning.method import Window
from streamer.core.dsp.robust import madn, median

MADNS = np.array([3, 2, 3])  # for amplitude, kurtosis and spectral ratio


class ComponentRemover:
    def __init__(
        self, separate: Callable[[Floats], Floats], detector: Detector, rest: FilteredBaseline
    ) -> None:
        self._separate, self._detector, self._sfreq = separate, detector, rest.sfreq
        n = detector.swt.n_samples
        at_rest = np.hstack([self._measure(self._sources(w)[0]) for w in rest.windows(n, n)])
        self._limits = (median(at_rest) + MADNS * madn(at_rest))[:, None]

    def __call__(self, given: Window) -> Floats:
        window, detection = given.samples, given.detection
        verdict = (detection or self._detector(window)).verdict
        if not any(verdict):
            return window
        sources, mixing = self._sources(window)
        large, peaked, fast = self._measure(sources) > self._limits
        artefact = large | peaked | (fast & verdict.high)
        return window - mixing[:, artefact] @ sources[artefact]

    def _sources(self, window: Floats) -> tuple[Floats, Floats]:
        """Sources of unit variance, and the matrix that mixes them back."""
        centred = window - window.mean(axis=1, keepdims=True)
        values, vectors = np.linalg.eigh(centred @ centred.T / centred.shape[1])
        white = (vectors / np.sqrt(np.maximum(values, 1e-9 * values[-1] + 1e-12))).T @ centred
        sources = self._separate(white) @ white
        sources /= sources.std(axis=1, keepdims=True) + 1e-12
        return sources, np.linalg.lstsq(sources.T, centred.T)[0].T

    def _measure(self, sources: Floats) -> Floats:
        hz = np.fft.rfftfreq(sources.shape[1], 1 / self._sfreq)
        power = np.abs(np.fft.rfft(sources)) ** 2
        fast, slow = (power[:, (hz >= a) & (hz <= b)].sum(axis=1) for a, b in ((21, 40), (5, 10)))
        kurtosis = np.abs((sources**4).mean(axis=1) - 3)
        return np.array([np.abs(sources).max(axis=1), kurtosis, fast / (slow + 1e-12)])

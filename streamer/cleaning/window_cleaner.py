"""The detector and the chosen cleaners, run over one window after another."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from streamer.cleaning.aswtd import Aswtd, artefact_finder
from streamer.cleaning.detector import Detection, Detector
from streamer.cleaning.filtered_baseline import FilteredBaseline
from streamer.cleaning.shrinkage import shrink
from streamer.cleaning.spatial.cleaner import SpatialAswtd
from streamer.cleaning.spectral_subtraction import subtract_noise
from streamer.common.arrays import Floats
from streamer.common.events import Verdict
from streamer.dsp.swt import Swt
from streamer.dsp.windows import samples_in
from streamer.settings.pipeline import Settings

# Takes a window, its detection if that is still valid, and the number of new samples in it.
Cleaner: TypeAlias = Callable[[Floats, Detection | None, int], Floats]


def denoiser(method: str, settings: Settings, sfreq: float) -> Callable[[Floats], Floats] | None:
    """The methods that need no baseline, and so serve whole trials as well as windows."""
    if method == "spectral-subtraction":
        return lambda signal: subtract_noise(signal, sfreq, settings.noise_band_hz)
    if method == "wavelet-shrinkage":
        return lambda signal: shrink(signal, settings.shrinkage_wavelet, settings.shrinkage_level)
    return None


def prepare_methods(settings: Settings, n_channels: int, sfreq: float) -> None:
    """Raise and compile now, rather than mid-stream once the baseline is learned."""
    n_samples = samples_in(settings.window_s, sfreq)
    for method in settings.methods:
        if method == "aswtd":
            artefact_finder(settings.thresholding, n_channels * n_samples)
        if denoise := denoiser(method, settings, sfreq):
            denoise(np.zeros((1, n_samples)))


class WindowCleaner:
    def __init__(self, settings: Settings, rest: FilteredBaseline) -> None:
        swt = Swt(samples_in(settings.window_s, rest.sfreq), rest.sfreq)
        self.detector = Detector(rest, swt, settings)
        self.cleaners = [self._build(method, settings, rest) for method in settings.methods]

    def __call__(self, window: Floats, n_new: int) -> tuple[Floats, Verdict]:
        detection = self.detector(window)
        cleaned = window
        for cleaner in self.cleaners:
            cleaned = cleaner(cleaned, detection if cleaned is window else None, n_new)
        return cleaned, detection.verdict

    def _build(self, method: str, settings: Settings, rest: FilteredBaseline) -> Cleaner:
        if method == "wavelet-shrinkage":  # a mirrored edge would flatten the end of every hop
            options = settings.shrinkage_wavelet, settings.shrinkage_level, "antireflect"
            return lambda window, detection, n_new: shrink(window, *options)
        if denoise := denoiser(method, settings, rest.sfreq):
            return lambda window, detection, n_new: denoise(window)
        if method == "aswtd-spatial" and rest.live.sum() > 1:
            return SpatialAswtd(rest, self.detector.swt.n_samples)
        return Aswtd(self.detector, settings.thresholding)

"""The detector and the chosen cleaners, run over one window after another."""

import numpy as np

from streamer.cleaning.detector import Detector
from streamer.cleaning.filtered_baseline import FilteredBaseline
from streamer.cleaning.method import Denoiser
from streamer.cleaning.registry import method_named
from streamer.common.arrays import Floats
from streamer.common.events import Verdict
from streamer.dsp.swt import Swt
from streamer.dsp.windows import samples_in
from streamer.settings.pipeline import Settings


def denoiser(name: str, settings: Settings, sfreq: float) -> Denoiser | None:
    """The methods that need no baseline, and so serve whole trials as well as windows."""
    make = method_named(name).denoiser
    return make(settings, sfreq) if make else None


def prepare_methods(settings: Settings, n_channels: int, sfreq: float) -> None:
    """Raise and compile now, rather than mid-stream once the baseline is learned."""
    n_samples = samples_in(settings.window_s, sfreq)
    for name in settings.methods:
        if prepare := method_named(name).prepare:
            prepare(settings, n_channels * n_samples)
        if denoise := denoiser(name, settings, sfreq):
            denoise(np.zeros((1, n_samples)))


class WindowCleaner:
    def __init__(self, settings: Settings, rest: FilteredBaseline) -> None:
        swt = Swt(samples_in(settings.window_s, rest.sfreq), rest.sfreq)
        self.detector = Detector(rest, swt, settings)
        methods = [method_named(name) for name in settings.methods]
        self.cleaners = [method.build(settings, rest, self.detector) for method in methods]
        self.smooths = any(method.smooths for method in methods)

    def __call__(self, window: Floats, n_new: int) -> tuple[Floats, Verdict]:
        detection = self.detector(window)
        cleaned = window
        for cleaner in self.cleaners:
            cleaned = cleaner(cleaned, detection if cleaned is window else None, n_new)
        return cleaned, detection.verdict

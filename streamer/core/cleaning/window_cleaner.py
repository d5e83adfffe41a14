"""The detector and the chosen cleaners, run over one window after another."""

from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.events import Verdict
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.detector import Detector
from streamer.core.cleaning.filtered_baseline import FilteredBaseline
from streamer.core.cleaning.method import Cleaner, Denoiser, Method, Window
from streamer.core.cleaning.registry import method_named
from streamer.core.dsp.swt import Swt
from streamer.core.dsp.windows import window_length


def denoiser(name: str, settings: Settings, sfreq: float) -> Denoiser | None:
    """The methods that need no baseline, and so serve whole trials as well as windows."""
    make = method_named(name).denoiser
    return make(settings, sfreq) if make else None


def prepare_methods(settings: Settings, n_channels: int, sfreq: float) -> None:
    """Raise and compile now, rather than mid-stream once the baseline is learned."""
    n_samples = window_length(settings, sfreq)
    for name in settings.methods:
        if prepare := method_named(name).prepare:
            prepare(settings, n_channels * n_samples)
        if denoise := denoiser(name, settings, sfreq):
            denoise(np.zeros((1, n_samples)))


class WindowCleaner:
    """Until there is a baseline, only the methods that learn by themselves run."""

    def __init__(self, settings: Settings, labels: Sequence[str], sfreq: float) -> None:
        prepare_methods(settings, len(labels), sfreq)
        self._settings, self._methods = settings, [method_named(name) for name in settings.methods]
        self._learners = {
            place: method.learner(settings, labels, sfreq)
            for place, method in enumerate(self._methods)
            if method.learner
        }
        self.cleaners: list[Cleaner] = list(self._learners.values())
        self.detector: Detector | None = None
        self._latest: Window | None = None
        self._needs_detection = any(method.uses_detection for method in self._methods)
        self.fade_s = max((method.fade_s for method in self._methods), default=Method.fade_s)

    def adopt(self, rest: FilteredBaseline) -> None:
        """Learn everything from a stored baseline."""
        swt = Swt(window_length(self._settings, rest.sfreq), rest.sfreq)
        self.start_from(rest)
        self.use(rest, Detector(rest, swt, self._settings))

    def start_from(self, rest: FilteredBaseline) -> None:
        for learner in self._learners.values():
            learner.start_from(rest)

    def settle(self, seconds: float) -> None:
        for learner in self._learners.values():
            learner.settle(seconds)

    def use(self, rest: FilteredBaseline, detector: Detector) -> None:
        """Give the methods that need a baseline a new one. This runs between two live hops."""
        self.detector = detector
        self.cleaners = [
            method.build(self._settings, rest, detector) if method.build else self._learners[place]
            for place, method in enumerate(self._methods)
        ]

    def __call__(self, window: Window) -> Floats:
        samples, n_new, bad_channels, _, eog = window
        detection = self.detector(samples) if self.detector and self._needs_detection else None
        self._latest, cleaned = window._replace(detection=detection), samples
        for cleaner in self.cleaners:
            cleaned = cleaner(
                Window(cleaned, n_new, bad_channels, detection if cleaned is samples else None, eog)
            )
        return cleaned

    def take_verdict(self) -> Verdict:
        """On the window just cleaned, if any. Most cleaners need none, so it can wait."""
        window, self._latest = self._latest, None
        if not (window and self.detector):
            return Verdict()
        if window.detection:
            return window.detection.verdict
        return self.detector.verdict(window.samples)

    def learn(self) -> None:
        for learner in self._learners.values():
            learner.learn()

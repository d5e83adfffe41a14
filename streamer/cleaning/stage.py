"""The cleaning half of the pipeline: learn a baseline, then clean each window."""

from collections.abc import Sequence

import numpy as np

from streamer.cleaning.baseline import Baseline
from streamer.cleaning.crossfade import HopCrossfade
from streamer.cleaning.eog_window import EogWindow
from streamer.cleaning.filtered_baseline import FilteredBaseline, filter_baseline
from streamer.cleaning.level import Level
from streamer.cleaning.method import Window
from streamer.cleaning.window_cleaner import WindowCleaner
from streamer.common.arrays import Flags, Floats
from streamer.dsp.conditioner import Eog
from streamer.dsp.windows import SlidingWindow, samples_in
from streamer.settings.pipeline import Settings


class CleaningStage:
    """Until there is a full window, samples pass as they are."""

    def __init__(
        self, settings: Settings, labels: Sequence[str], sfreq: float, n_eog: int = 0
    ) -> None:
        self._settings, self._labels, self._sfreq = settings, tuple(labels), sfreq
        self.window = SlidingWindow(len(labels), samples_in(settings.window_s, sfreq))
        self._level = Level(sfreq)
        self._eog = EogWindow(settings, n_eog, sfreq)
        self.eog_hop: Floats | None = None  # the newest, as the cleaner saw it
        self._crossfade = HopCrossfade(sfreq)
        self.baseline: Baseline | None = None
        self.rest: FilteredBaseline | None = None
        self.window_cleaner = WindowCleaner(settings, labels, sfreq)
        self.start_learning()

    def start_learning(self) -> None:
        self.learning = True
        self._learned: list[Floats] = []
        self._n_learned = 0

    @property
    def progress(self) -> float:
        return self._n_learned / samples_in(self._settings.baseline_s, self._sfreq)

    def learn(self, raw: Floats) -> None:
        """Add a hop to the baseline, and adopt the baseline once it is long enough."""
        self._learned.append(raw.T.copy())
        self._n_learned += raw.shape[1]
        if self.progress >= 1:
            self.finish_learning()

    def finish_learning(self) -> None:
        samples = np.concatenate([np.empty((0, len(self._labels))), *self._learned])
        self.adopt(Baseline(self._labels, self._sfreq, samples), len(samples) / self._sfreq)

    def adopt(self, baseline: Baseline, seen_s: float = 0.0) -> None:
        self.baseline, self.learning, self._learned = baseline, False, []
        self.rest = filter_baseline(baseline, self._settings)
        self.window_cleaner.adopt(self.rest, seen_s)

    def retune(self, settings: Settings) -> None:
        if (
            settings.method != self._settings.method
            or settings.thresholding != self._settings.thresholding
        ):
            window_cleaner = WindowCleaner(settings, self._labels, self._sfreq)
            if self.rest:
                window_cleaner.adopt(self.rest)
            self.window_cleaner = window_cleaner
        self._settings = settings

    def __call__(
        self, hop: Floats, bad_channels: Flags, after_gap: bool, skip: bool, eog: Eog | None = None
    ) -> tuple[Floats, Floats]:
        """Return the clean hop and the clean window."""
        window = self.window.push(hop)
        eog_window = self._eog.push(eog, after_gap) if eog else None
        self.eog_hop = None if eog_window is None else eog_window[:, -hop.shape[1] :]
        has_level = not self._settings.highpass
        if has_level:
            if after_gap:
                self._level.restart()
            self._level.follow(hop)
        if self.window.full and not skip:
            centred = window - self._level.value if has_level else window
            cleaned = self.window_cleaner(
                Window(centred, hop.shape[1], bad_channels, eog=eog_window)
            )
            if cleaned is not centred:
                window = cleaned + self._level.value if has_level else cleaned
        return self._crossfade(window, hop.shape[1], self.window_cleaner.fade_s), window

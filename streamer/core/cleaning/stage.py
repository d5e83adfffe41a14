"""The cleaning half of the pipeline: learn a baseline, then clean each window."""

from collections.abc import Sequence

from streamer.base.arrays import Flags, Floats
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.baseline import Baseline
from streamer.core.cleaning.baseline_learner import BaselineLearner
from streamer.core.cleaning.crossfade import HopCrossfade
from streamer.core.cleaning.eog_window import EogWindow
from streamer.core.cleaning.filtered_baseline import FilteredBaseline, filter_baseline
from streamer.core.cleaning.level import Level
from streamer.core.cleaning.method import Window
from streamer.core.cleaning.window_cleaner import WindowCleaner
from streamer.core.dsp.band_sizes import BandSizes
from streamer.core.dsp.conditioner import Eog
from streamer.core.dsp.swt import Swt
from streamer.core.dsp.windows import SlidingWindow, window_length


class CleaningStage:
    """Until there is a full window, samples pass as they are."""

    def __init__(
        self, settings: Settings, labels: Sequence[str], sfreq: float, n_eog: int = 0
    ) -> None:
        self._settings, self._labels, self._sfreq = settings, tuple(labels), sfreq
        n_samples = window_length(settings, sfreq)
        self.window = SlidingWindow(len(labels), n_samples)
        self.level = Level(sfreq)  # stays at zero, unless the high-pass is off
        self._eog = EogWindow(settings, n_eog, sfreq)
        self.eog_hop: Floats | None = None  # the newest, as the cleaner saw it
        self._crossfade = HopCrossfade(sfreq)
        self._sizes = BandSizes(Swt(n_samples, sfreq))
        self.baseline: Baseline | None = None
        self.rest: FilteredBaseline | None = None
        self.window_cleaner = WindowCleaner(settings, labels, sfreq)
        self._learner: BaselineLearner | None = None
        self.start_learning()

    def start_learning(self) -> None:
        self._learner = BaselineLearner(self._settings, self._labels, self._sfreq, self._sizes)

    @property
    def learning(self) -> bool:
        return self._learner is not None

    @property
    def progress(self) -> float:
        return self._learner.progress if self._learner else 1.0

    def add_to_baseline(self, raw: Floats, filtered: Floats) -> None:
        """Adopts the baseline once it is long enough."""
        assert self._learner
        self._learner.add(raw, filtered - self.level.value)
        if self.progress >= 1:
            self.finish_learning()

    def finish_learning(self) -> None:
        assert self._learner
        self.baseline, self.rest, detector = self._learner.finish()
        self._learner = None
        self.window_cleaner.use(self.rest, detector)
        self.window_cleaner.settle(len(self.baseline.samples) / self._sfreq)

    def adopt(self, baseline: Baseline, notches_hz: Sequence[float]) -> None:
        """Start from a stored baseline."""
        self.baseline, self._learner = baseline, None
        self.rest = filter_baseline(baseline, self._settings, notches_hz)
        self.window_cleaner.adopt(self.rest)

    def learn(self) -> None:
        """The work that can wait until a hop has gone out."""
        if self._learner:
            self._learner.catch_up()
        self.window_cleaner.learn()

    def cleaner_for(self, settings: Settings) -> WindowCleaner | None:
        """The slow part of `retune`, or None if the cleaner stays. It changes nothing here."""
        ours = self._settings
        if (settings.method, settings.thresholding) == (ours.method, ours.thresholding):
            return None
        cleaner = WindowCleaner(settings, self._labels, self._sfreq)
        if rest := self.rest:
            cleaner.start_from(rest)
        return cleaner

    def retune(self, settings: Settings, prepared: WindowCleaner | None = None) -> None:
        if cleaner := prepared or self.cleaner_for(settings):
            if self.rest and self.window_cleaner.detector:
                cleaner.use(self.rest, self.window_cleaner.detector)
            self.window_cleaner = cleaner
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
                self.level.restart()
            self.level.follow(hop)
        if self.window.full and not skip:
            centred = window - self.level.value if has_level else window
            cleaned = self.window_cleaner(
                Window(centred, hop.shape[1], bad_channels, eog=eog_window)
            )
            if cleaned is not centred:
                window = cleaned + self.level.value if has_level else cleaned
        return self._crossfade(window, hop.shape[1], self.window_cleaner.fade_s), window

"""Cleaning each window, and learning from it afterwards."""

from collections.abc import Sequence

import numpy as np

from streamer.cleaning.filtered_baseline import FilteredBaseline
from streamer.cleaning.method import Method, Window
from streamer.cleaning.spatial.bands import Bands
from streamer.cleaning.spatial.eye_patterns import expected_patterns
from streamer.cleaning.spatial.eyes import Eyes
from streamer.cleaning.spatial.memory import Memory
from streamer.cleaning.spatial.stages import Stages
from streamer.common.arrays import Floats, Ints
from streamer.dsp.windows import samples_in
from streamer.settings.pipeline import Settings

MAX_UV = 1e6  # keeps squared ratios within float32
FIRST_FIT_S = 2.0
REFIT_SHARE, REFIT_S = 0.2, 3.0  # of the signal so far; and at the least this often


class SpatialAswtd:
    """Channels with no signal pass through, until they have been back for a while."""

    def __init__(self, settings: Settings, labels: Sequence[str], sfreq: float) -> None:
        self._bands = Bands(samples_in(settings.window_s, sfreq), sfreq)
        self._expected = expected_patterns(labels)
        self._forget()

    def _forget(self) -> None:
        self._memory = Memory(self._bands, len(self._expected))
        self._eyes = Eyes(self._expected, self._bands)
        self._stages: Stages | None = None
        self._picks: slice | Ints = slice(None)
        self._latest: Window | None = None
        self._unlearned, self._next_fit_s = 0, FIRST_FIT_S

    def __call__(self, window: Window) -> Floats:
        self._latest, self._unlearned = window, self._unlearned + window.n_new
        if not self._stages:
            return window.samples
        signal = window.samples[self._picks].astype(np.float32)
        signal.clip(-MAX_UV, MAX_UV, out=signal)
        artefact = self._stages.artefact(signal, window.n_new, window.bad_channels[self._picks])
        if artefact is None:
            return window.samples
        cleaned = window.samples.copy()
        cleaned[self._picks] -= artefact
        return cleaned

    def learn(self) -> None:
        if self._latest and 2 * self._unlearned >= self._bands.n_samples - 1:
            samples = self._latest.samples.clip(-MAX_UV, MAX_UV)
            self._memory.add(samples, self._latest.bad_channels, self._unlearned)
            self._unlearned = 0
            if self._memory.seconds >= self._next_fit_s:
                self._fit()

    def start_from(self, rest: FilteredBaseline) -> None:
        self._forget()
        half = self._bands.n_samples // 2
        for window in rest.windows(self._bands.n_samples, half):
            self._memory.add(window.clip(-MAX_UV, MAX_UV), ~rest.live, half)
        self._fit()

    def settle(self, seconds: float) -> None:
        self._next_fit_s = 0.0

    def _fit(self) -> None:
        recalled = self._memory.recall()
        self._next_fit_s = recalled.seconds + min(REFIT_SHARE * recalled.seconds, REFIT_S)
        if len(recalled.picks) and recalled.means.shape[1] >= self._bands.n_thin:
            self._stages = Stages(recalled, self._bands, self._eyes, self._stages)
            self._picks = (
                slice(None) if len(recalled.picks) == len(self._expected) else recalled.picks
            )


METHOD = Method(learner=SpatialAswtd, fade_s=0.006)

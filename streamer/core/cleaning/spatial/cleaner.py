"""Cleaning each window, and learning from it afterwards."""

import math
from collections.abc import Sequence
from itertools import islice

import numpy as np

from streamer.base.arrays import Floats, Ints
from streamer.base.settings.pipeline import Settings
from streamer.base.steps import Steps, finish
from streamer.core.cleaning.eye_field import expected_patterns
from streamer.core.cleaning.filtered_baseline import FilteredBaseline
from streamer.core.cleaning.method import Method, Window
from streamer.core.cleaning.spatial.bands import Bands
from streamer.core.cleaning.spatial.eye_learner import EyeLearner
from streamer.core.cleaning.spatial.memory import Memory
from streamer.core.cleaning.spatial.muscle import BurstGauge
from streamer.core.cleaning.spatial.quiet_eeg import QuietEeg
from streamer.core.cleaning.spatial.stages import Stages, fit_stages
from streamer.core.dsp.windows import window_length

MAX_UV = 1e6  # keeps squared ratios within float32
FIRST_FIT_S = 2.0
REFIT_SHARE, REFIT_S = 0.2, 3.0  # of the signal so far; and at the least this often
STEP_S = 0.125  # a refit takes one step for so much signal, so that no hop waits for it all


class SpatialAswtd:
    """Channels with no signal pass through, until they have been back for a while."""

    def __init__(self, settings: Settings, labels: Sequence[str], sfreq: float) -> None:
        self._bands = Bands(window_length(settings, sfreq), sfreq)
        self._gauge = BurstGauge(self._bands, settings.hop_s)
        self._expected, self._highpass_hz = expected_patterns(labels), settings.highpass
        self._steps_a_hop = math.ceil(settings.hop_s / STEP_S - 1e-6)
        self._forget()

    def _forget(self) -> None:
        self._memory = Memory(self._bands, len(self._expected))
        self._eye_learner = EyeLearner(self._expected, self._bands, self._highpass_hz)
        self._stages: Stages | None = None
        self._usual: QuietEeg | None = None
        self._fitting: Steps[None] | None = None
        self._picks: slice | Ints = slice(None)
        self._latest: Window | None = None
        self._unlearned, self._next_fit_s = 0, FIRST_FIT_S

    def __call__(self, window: Window) -> Floats:
        self._latest, self._unlearned = window, self._unlearned + window.n_new
        if not self._stages:
            return window.samples
        signal, bad = _bounded(window.samples[self._picks]), window.bad_channels[self._picks]
        artefact = self._stages.artefact(signal, window.eog, window.n_new, bad)
        if artefact is None:
            return window.samples
        cleaned = window.samples.copy()
        cleaned[self._picks] -= artefact
        return cleaned

    def learn(self) -> None:
        if (latest := self._latest) and 2 * self._unlearned >= self._bands.n_samples - 1:
            samples = _bounded(latest.samples)
            self._memory.add(samples, latest.bad_channels, self._unlearned, latest.eog)
            self._unlearned = 0
            if not self._fitting and self._memory.seconds >= self._next_fit_s:
                self._fitting = self._fit()
        if self._fitting:
            # The first fit has little to go through, and nothing is cleaned until it is done.
            finish(islice(self._fitting, self._steps_a_hop if self._stages else None))

    def start_from(self, rest: FilteredBaseline) -> None:
        self._forget()
        length = self._bands.n_samples
        half = length // 2
        for i, window in enumerate(rest.windows(length, half)):
            self._memory.add(_bounded(window), rest.bad_between(i * half, i * half + length), half)
        finish(self._fit())

    def settle(self, seconds: float) -> None:
        self._memory.keep_last(seconds)
        self._eye_learner.forget_usual()
        self._usual, self._fitting, self._next_fit_s = None, None, 0.0

    def _fit(self) -> Steps[None]:
        recalled = self._memory.recall()
        self._next_fit_s = recalled.seconds + min(REFIT_SHARE * recalled.seconds, REFIT_S)
        if len(recalled.picks) and recalled.means.shape[1] >= self._bands.n_thin:
            self._stages = yield from fit_stages(
                recalled, self._usual, self._eye_learner, self._gauge, self._bands
            )
            self._usual, has_all = (
                self._stages.quiet_eeg,
                len(recalled.picks) == len(self._expected),
            )
            self._picks = slice(None) if has_all else recalled.picks
        self._fitting = None


def _bounded(samples: Floats) -> Floats:
    """A float32 copy."""
    copy = samples.astype(np.float32)
    return np.clip(copy, -MAX_UV, MAX_UV, out=copy)


METHOD = Method(learner=SpatialAswtd, fade_s=0.006)

"""A baseline as the cleaners see it: through the same filters as the live signal."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.baseline import Baseline
from streamer.core.cleaning.level import Level
from streamer.core.dsp.filters import highpass_filter, notch_filter
from streamer.core.dsp.mains import Mains
from streamer.core.dsp.quality import is_flat

SETTLING_S = 1.0


@dataclass(frozen=True)
class FilteredBaseline:
    samples: Floats  # (channels, samples), around zero
    sfreq: float
    flat: Flags  # (seconds, channels), counted from `SETTLING_S` before the first sample

    @cached_property
    def live(self) -> Flags:
        return _mostly_live(self.flat)

    def bad_between(self, start: int, stop: int) -> Flags:
        """The channels with no signal in or beside these samples, or in most of the baseline."""
        first, last = (int(SETTLING_S + index / self.sfreq) for index in (start, stop))
        bad: Flags = self.flat[max(first - 1, 0) : last + 2].any(axis=0) | ~self.live
        return bad

    def filling(self, length: int) -> Floats:
        """The samples, mirrored if they are fewer than `length`."""
        if (lacking := length - self.samples.shape[1]) <= 0:
            return self.samples
        return np.pad(self.samples, ((0, 0), (lacking, 0)), "symmetric")

    def windows(self, length: int, step: int) -> Floats:
        """A view, (windows, channels, length). There is at least one."""
        view = np.lib.stride_tricks.sliding_window_view(self.filling(length), length, axis=1)
        return view[:, ::step].transpose(1, 0, 2)


def find_mains(baseline: Baseline, settings: Settings) -> Mains:
    """As it would stand after these samples had come live."""
    mains = Mains(settings.notch, baseline.sfreq)
    for second in _seconds(baseline):
        mains.add(second.astype(float))
    return mains


def filter_baseline(
    baseline: Baseline, settings: Settings, notches_hz: Sequence[float]
) -> FilteredBaseline:
    raw, sfreq = baseline.samples.T.astype(float), baseline.sfreq
    samples = highpass_filter(settings.highpass, sfreq, len(raw))(raw - raw[:, :1])
    samples = notch_filter(notches_hz, sfreq, len(raw))(samples)
    if not settings.highpass:
        level = Level(sfreq)
        for block in np.array_split(samples, 8 * len(_seconds(baseline)), axis=1):
            level.follow(block)
            block -= level.value
    return FilteredBaseline(samples[:, round(SETTLING_S * sfreq) :], sfreq, _flat_in(baseline))


def live_in(baseline: Baseline) -> Flags:
    """The channels that carried a signal for most of it."""
    return _mostly_live(_flat_in(baseline))


def _mostly_live(flat: Flags) -> Flags:
    live: Flags = flat.sum(axis=0) < len(flat) / 2
    return live


def _flat_in(baseline: Baseline) -> Flags:
    return np.array([is_flat(second) for second in _seconds(baseline)])


def _seconds(baseline: Baseline) -> list[Floats]:
    samples, n = baseline.samples, round(baseline.sfreq)
    return [samples[i : i + n].T for i in range(0, len(samples) - n + 1, n)]

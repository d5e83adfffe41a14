"""A baseline as the cleaners see it: through the same filters as the live signal."""

from dataclasses import dataclass

import numpy as np

from streamer.cleaning.baseline import Baseline
from streamer.cleaning.level import Level
from streamer.common.arrays import Flags, Floats
from streamer.dsp.filters import highpass_filter, notch_filter
from streamer.dsp.mains import MainsMeter
from streamer.dsp.quality import is_flat
from streamer.settings.pipeline import Settings

SETTLING_S = 1.0


@dataclass(frozen=True)
class FilteredBaseline:
    samples: Floats  # (channels, samples), around zero
    sfreq: float
    live: Flags  # the channels that carried a signal
    mains_hz: float

    def filling(self, length: int) -> Floats:
        """The samples, mirrored if they are fewer than `length`."""
        if (lacking := length - self.samples.shape[1]) <= 0:
            return self.samples
        return np.pad(self.samples, ((0, 0), (lacking, 0)), "symmetric")

    def windows(self, length: int, step: int) -> Floats:
        """A view, (windows, channels, length). There is at least one."""
        view = np.lib.stride_tricks.sliding_window_view(self.filling(length), length, axis=1)
        return view[:, ::step].transpose(1, 0, 2)


def filter_baseline(baseline: Baseline, settings: Settings) -> FilteredBaseline:
    raw, sfreq = baseline.samples.T.astype(float), baseline.sfreq
    second = round(sfreq)
    seconds = [raw[:, i : i + second] for i in range(0, raw.shape[1] - second + 1, second)]
    mains_hz = _find_mains(seconds, sfreq) if settings.notch == "auto" else settings.notch
    samples = highpass_filter(settings.highpass, sfreq, len(raw))(raw - raw[:, :1])
    samples = notch_filter(mains_hz, sfreq, len(raw))(samples)
    if not settings.highpass:
        level = Level(sfreq)
        for block in np.array_split(samples, 8 * len(seconds), axis=1):
            level.follow(block)
            block -= level.value
    live = np.mean([is_flat(block) for block in seconds], axis=0) < 0.5
    return FilteredBaseline(samples[:, round(SETTLING_S * sfreq) :], sfreq, live, mains_hz)


def _find_mains(seconds: list[Floats], sfreq: float) -> float:
    meter = MainsMeter(seconds[0].shape[1], sfreq)
    for block in seconds:
        meter.add(block)
        if found := meter.mains_hz():
            return found
    return 0.0

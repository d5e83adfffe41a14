"""The person's own mean blink, on every channel, from all the blinks that have been found."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from streamer.base.arrays import TINY, Flags, Floats
from streamer.core.cleaning.blink_search import HAT_GAIN, Blinks, hat
from streamer.core.cleaning.spatial.memory import MEMORY_S
from streamer.core.dsp.filters import highpass_filter
from streamer.core.dsp.robust import quantile

BEFORE_S, AFTER_S = 0.375, 1.375  # around the peak; the high-pass gives it a long tail
CLOSING_S, OPENING_S = 0.055, 0.085  # the widths of a typical blink's two flanks
SMOOTH_S, SMOOTH_TAIL_S = 0.035, 0.1  # how closely its shape is followed, on the peak and after
TYPICAL_WEIGHT = 1.5  # the typical blink counts as this many of the person's
KEPT_BLINKS = 25.0  # of those that have left the memory
RATE_S = 30.0  # their rate is remembered for about this long
MOST_PATTERNS, CHANCE = 3, 2.5  # the lid and the eyeball differ; what EEG may leave in a mean
JOLT_UV, JOLT_BLINKS, JOLT_RATIO = 2000.0, 3.0, 10.0  # a jolt exceeds all three
RINGING_S = 2.0  # the high-pass goes on ringing after it


class MeanBlink(NamedTuple):
    """`patterns @ courses` is a blink of the usual size."""

    patterns: Floats  # (rows, parts)
    courses: Floats  # (parts, lags)
    peak_pattern: Floats  # (rows,)
    is_large: bool
    n_blinks: float
    per_second: float  # lately
    in_memory: Floats  # each blink's size, over the usual one, at its peak


class OwnBlink:
    """A regression on the blinks' peaks, so that blinks which overlap do not distort it."""

    def __init__(self, rate_hz: float, highpass_hz: float) -> None:
        self._rate_hz, self.peak = rate_hz, round(BEFORE_S * rate_hz)
        t = np.arange(-self.peak, round(AFTER_S * rate_hz) + 1) / rate_hz
        pulse = np.exp(-0.5 * (t / np.where(t < 0, CLOSING_S, OPENING_S)) ** 2)
        typical = highpass_filter(min(highpass_hz, rate_hz / 4), rate_hz, 1)(pulse[None])[0]
        kernel = hat(rate_hz)
        self._hat = np.pad(kernel, (self.peak - len(kernel) // 2, len(t)))[: len(t)]
        self.typical: Floats = typical / (self._hat @ typical)
        self._freedom = _freedom(t)
        self.forget()

    def forget(self) -> None:
        self._earlier: _Sums | None = None
        self._is_large, self._per_second = False, 0.0
        self.mean: MeanBlink | None = None

    def learn(self, blinks: Blinks | None, means: Floats, eeg: Floats, new_s: float) -> None:
        """`means` is the memory, with `new_s` seconds that are new; `eeg` its quiet covariance."""
        in_memory = np.zeros(means.shape[1])
        # Faint blinks are not found in every fit, so their rate fades rather than ends.
        sums, self._per_second = self._earlier, self._per_second * math.exp(-new_s / RATE_S)
        if blinks:
            self._is_large = blinks.is_large
            per_second = len(blinks.peaks) * self._rate_hz / len(in_memory)
            self._per_second = max(self._per_second, per_second)
            in_memory[blinks.peaks] = blinks.sizes
            clear = self._clear_of_jolts(means, blinks)
            lagged = self._lagged(in_memory) * clear
            latest = _Sums(lagged @ lagged.T, lagged @ means.T, int(clear[blinks.peaks].sum()))
            sums = latest.plus(self._earlier)
            # A blink stays in the memory for many fits, over which these shares add up to 1.
            earlier = latest.times(min(new_s / MEMORY_S, 1)).plus(self._earlier)
            self._earlier = earlier.times(min(1.0, KEPT_BLINKS / (earlier.n_blinks + TINY)))
        if sums and sums.n_blinks:
            self.mean = self._mean(sums, eeg, in_memory)

    def course(self, sizes: Floats, shape: Floats) -> Floats:
        """A train of blinks of this shape, from their sizes at their peaks."""
        return np.convolve(sizes, shape)[self.peak : self.peak + len(sizes)]

    def _clear_of_jolts(self, means: Floats, blinks: Blinks) -> Flags:
        """One electrode's jump of some millivolts would swamp the mean of all the blinks."""
        height = float(np.median(blinks.sizes) * np.abs(blinks.pattern).max()) / HAT_GAIN
        sizes = np.abs(means)
        usual = quantile(sizes, 0.5)[:, None]  # or a loose electrode would rule them all out
        limit = np.maximum(JOLT_RATIO * usual, max(JOLT_UV, JOLT_BLINKS * height))
        is_jolt = (sizes > limit).any(axis=0)
        clear: Flags = ~ndimage.maximum_filter1d(is_jolt, 2 * round(RINGING_S * self._rate_hz) + 1)
        return clear

    def _lagged(self, sizes: Floats) -> Floats:
        """(lags, samples): the sizes, moved from each peak to each lag around it."""
        padded = np.pad(sizes, (len(self.typical) - 1 - self.peak, self.peak))
        return np.lib.stride_tricks.sliding_window_view(padded, len(sizes))[::-1].copy()

    def _mean(self, sums: "_Sums", eeg: Floats, in_memory: Floats) -> MeanBlink:
        energy = float(sums.gram[self.peak, self.peak])
        size = np.sqrt(energy / sums.n_blinks)
        start = np.outer(self.typical, self._hat @ sums.cross / (energy + TINY))
        system = sums.gram @ self._freedom + TYPICAL_WEIGHT * size**2 * np.eye(len(start))
        shape = start + self._freedom @ np.linalg.solve(system, sums.cross - sums.gram @ start)
        peak_pattern = self._hat @ shape
        spread = np.sqrt(eeg.diagonal())
        courses, strengths, patterns = np.linalg.svd(size * shape / spread, full_matrices=False)
        patterns, strengths = patterns[:MOST_PATTERNS], strengths[:MOST_PATTERNS]
        unmixed = patterns / spread
        chance = CHANCE * np.vecdot(unmixed @ eeg, unmixed) * len(shape) / sums.n_blinks
        trust = (1 - chance / (strengths**2 + TINY)).clip(0)
        trust[0] = 1
        kept = np.flatnonzero(trust)
        return MeanBlink(
            (patterns[kept] * spread).T, (courses[:, kept] * (trust * strengths)[kept]).T,
            peak_pattern, self._is_large, sums.n_blinks, self._per_second, in_memory / size,
        )  # fmt: skip


class _Sums(NamedTuple):
    gram: Floats  # (lags, lags)
    cross: Floats  # (lags, rows)
    n_blinks: float

    def plus(self, other: "_Sums | None") -> "_Sums":
        if other is None:
            return self
        return _Sums(
            self.gram + other.gram, self.cross + other.cross, self.n_blinks + other.n_blinks
        )

    def times(self, factor: float) -> "_Sums":
        return _Sums(factor * self.gram, factor * self.cross, factor * self.n_blinks)


def _freedom(t: Floats) -> Floats:
    """How a person's blink may differ from the typical one: smoothly, and not at its ends."""
    apart = t[:, None] - t
    on_peak = np.exp(-0.5 * ((t - 0.03) / 0.12) ** 2)
    overall = np.sqrt(np.sin(np.pi * np.arange(1, len(t) + 1) / (len(t) + 1))) * np.exp(-np.abs(t))
    return np.asarray(
        np.outer(on_peak, on_peak) * np.exp(-0.5 * (apart / SMOOTH_S) ** 2)
        + np.outer(overall, overall) * np.exp(-0.5 * (apart / SMOOTH_TAIL_S) ** 2) / 2
    )

"""The SWT artefact detector of Yong et al. 2012."""

import math
from typing import NamedTuple

import numpy as np

from streamer.base.arrays import Flags, Floats, Ints
from streamer.base.events import Verdict
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.filtered_baseline import FilteredBaseline
from streamer.core.dsp.band_sizes import GROUP, BandSizes
from streamer.core.dsp.robust import madn, median
from streamer.core.dsp.swt import HIGH_BANDS, LOW_BANDS, Swt

MIN_LIMIT = 1e-6  # keeps rounding noise in an empty band from counting as an artefact
REST_STEPS = 4  # windows of a baseline that start within one window's length
SPARE_CHANNELS = 6  # a few are over a limit even in a quiet window


class Features(NamedTuple):
    power: Floats  # P, (bands, channels)
    peak: Floats  # M, (bands, channels)
    amplitude: Floats  # A, (channels,)


class Detection(NamedTuple):
    verdict: Verdict
    coefficients: Floats  # (bands, channels, 2n), for the cleaner to reuse
    exceeds: Flags  # (bands, channels): power or peak is over its limit


class RestFeatures:
    """The features of a baseline's windows, measured at once or a few channels at a time."""

    def __init__(self, sizes: BandSizes, n_channels: int) -> None:
        self.sizes, self._n_channels = sizes, n_channels
        self.step = sizes.swt.n_samples // REST_STEPS
        self._windows: list[Floats] = []  # each has a row for every feature
        self._done = 0  # channels, counted through one window after another

    def measure(self, rest: Floats, most: float = math.inf) -> None:
        """Go on through (channels, samples), which may have grown, for `most` channels."""
        length = self.sizes.swt.n_samples
        while most > 0:
            index, first = divmod(self._done, self._n_channels)
            start, count = index * self.step, int(min(most, self._n_channels - first))
            if start + length > rest.shape[1]:
                return
            window = rest[first : first + count, start : start + length]
            rows = np.vstack([*self.sizes(window), _largest(window)], dtype=np.float32)
            if not first:
                self._windows.append(np.empty((len(rows), self._n_channels), np.float32))
            self._windows[-1][:, first : first + count] = rows
            self._done, most = self._done + count, most - count

    def of_all(self, rest: FilteredBaseline) -> Floats:
        """Each band's power, each band's peak and the amplitude: (rows, channels, windows)."""
        self.measure(rest.filling(self.sizes.swt.n_samples))
        return np.stack(self._windows, axis=-1)


class Detector:
    """Compares each window's features with `median + k·MADN` of those at rest."""

    def __init__(
        self,
        rest: FilteredBaseline,
        swt: Swt,
        settings: Settings,
        begun: RestFeatures | None = None,
    ) -> None:
        n_channels = len(rest.live)
        features = begun or RestFeatures(BandSizes(swt), n_channels)
        self.swt, self._sizes = swt, features.sizes
        limits = _limit(features.of_all(rest), rest.live, settings)
        power, peak = np.split(limits[:-1], 2)
        self.limits = Features(power, peak, limits[-1].astype(float))
        if settings.amplitude_limit_uv:
            self.limits.amplitude[:] = settings.amplitude_limit_uv
        self._quorum = max(1, round(int(rest.live.sum()) / 3))

    def __call__(self, window: Floats) -> Detection:
        coefficients = self.swt.forward(window)
        power, peak, amplitude = measure(window, coefficients)
        exceeds = self._exceeds(power, peak, slice(None), slice(None))
        low, high = (_count(exceeds[bands]) >= self._quorum for bands in (LOW_BANDS, HIGH_BANDS))
        low = low or bool((amplitude > self.limits.amplitude).any())
        return Detection(Verdict(low, high), coefficients, exceeds)

    def verdict(self, window: Floats) -> Verdict:
        """The same verdict for less: only what can still change it is computed."""
        window = window.astype(np.float32)
        return Verdict(self._is_low(window), self._is_high(window))

    def _is_low(self, window: Floats) -> bool:
        amplitude = _largest(window)
        if (amplitude > self.limits.amplitude).any():
            return True
        bounds = self._sizes.low_bounds(window, amplitude)
        in_doubt = np.flatnonzero(self._exceeds(*bounds, LOW_BANDS, slice(None)).any(axis=0))
        if len(in_doubt) < self._quorum:
            return False
        rows = window[in_doubt]
        power, peak, _ = measure(rows, self.swt.forward(rows, LOW_BANDS))
        return _count(self._exceeds(power, peak, LOW_BANDS, in_doubt)) >= self._quorum

    def _is_high(self, window: Floats) -> bool:
        lacking, first = self._quorum, 0
        while 0 < lacking <= len(window) - first:
            enough = len(window) - first - lacking + 1  # if none of them is flagged
            group = slice(first, first + min(enough + SPARE_CHANNELS, GROUP))
            sizes = self._sizes(window[group], HIGH_BANDS)
            lacking, first = lacking - _count(self._exceeds(*sizes, HIGH_BANDS, group)), group.stop
        return lacking <= 0

    def _exceeds(self, power: Floats, peak: Floats, bands: slice, channels: slice | Ints) -> Flags:
        limits = self.limits
        return (power > limits.power[bands, channels]) | (peak > limits.peak[bands, channels])


def measure(window: Floats, coefficients: Floats) -> Features:
    """Equations 1 and 2, and the largest amplitude."""
    return Features(
        power=np.vecdot(coefficients, coefficients) / coefficients.shape[-1],
        peak=_largest(coefficients),
        amplitude=_largest(window),
    )


def _count(exceeds: Flags) -> int:
    """The channels that exceed a limit in any band."""
    return int(np.count_nonzero(exceeds.any(axis=0)))


def _largest(values: Floats) -> Floats:
    largest: Floats = np.maximum(values.max(axis=-1), -values.min(axis=-1))
    return largest


def _limit(values: Floats, live: Flags, settings: Settings) -> Floats:
    limit = median(values) + settings.detector_k * madn(values)
    if live.any():  # an electrode that makes contact later is held to its neighbours' limits
        limit[..., ~live] = median(limit[..., live])[..., None]
    return np.maximum(limit, MIN_LIMIT)

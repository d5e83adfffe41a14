"""The peaks of one sign that a spatial filter shows, and how strongly they outvote the other."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from streamer.base.arrays import TINY, Flags, Floats, Ints
from streamer.core.cleaning.covariance import covariance
from streamer.core.dsp.robust import MAD_PER_SIGMA, quantile

WIDTH_S = 0.065  # of the Mexican hat that brings a blink out, and its slow tail down
APART_S = 0.25  # the least time between two blinks
LOPSIDED = 1.1  # a peak over the troughs beside it; a saccade or a rhythm has about 1
CALM_SHARE, CALM_SIGMAS = 0.3, 0.385  # this share of a Gaussian lies within so many sigmas
FAINTEST, CLEAR, MOST_VOTES = 1.0, 4.0, 5.0  # from CLEAR sigmas up, each is worth another vote
WRONG_SIGN = 2.0  # a peak of the other sign costs its votes, and this many more
LARGE_UV, HAT_GAIN = 75.0, 0.48  # on the channel that shows them best; what the hat passes
SIZE_RANGE = 3.0  # a blink is within this factor of the usual one
LIKENESS = 0.7  # the correlation of its pattern with the others'
ONE_ELECTRODE = 0.9  # a peak with this share of its power on one electrode is a pop
GUESS_RIDGE = 0.05  # a filter for a guessed pattern must bear its being wrong


class Blinks(NamedTuple):
    peaks: Ints
    sizes: Floats  # of each, along the pattern, through the hat
    pattern: Floats  # (rows,), of length 1 over the EEG
    votes: float
    is_large: bool  # as large as blinks are, in microvolts
    sigmas: float  # their usual height over the EEG between them; huge if there is none


def hat(rate_hz: float) -> Floats:
    reach = round(4 * WIDTH_S * rate_hz)
    x = np.arange(-reach, reach + 1) / (WIDTH_S * rate_hz)
    kernel = (1 - x**2) * np.exp(-(x**2) / 2)
    kernel -= kernel.mean()
    return np.asarray(kernel / np.abs(kernel).sum())


class BlinkSearch:
    def __init__(self, signal: Floats, rate_hz: float, n_eog: int, may_pop: Flags) -> None:
        """`may_pop` is false for an EEG channel that may well have a blink all to itself."""
        self._may_pop = may_pop
        self._sharp = ndimage.correlate1d(signal.astype(float), hat(rate_hz), mode="nearest")
        self._eeg = slice(len(signal) - n_eog)
        self._apart = round(APART_S * rate_hz)
        self._usual = quantile(np.abs(self._sharp), 0.5)[:, None] + TINY

    def widest_pattern(self) -> Floats:
        """The first principal component, in which no one channel or moment has much of a say."""
        tamed = (self._sharp / self._usual).clip(-3 * CLEAR, 3 * CLEAR)
        gram, pattern = tamed @ tamed.T, np.linspace(1, 2, len(tamed))
        for _ in range(8):
            pattern = gram @ pattern
            pattern /= np.linalg.norm(pattern) + TINY
        return np.asarray(pattern * self._usual[:, 0])

    def background(self, peaks: Ints | None = None) -> Floats:
        """The covariance of the calmer moments that are not on a peak."""
        loudness = np.abs(self._sharp / self._usual).max(axis=0)
        calm = loudness <= quantile(loudness, 0.8)
        if peaks is None:
            return covariance(self._sharp[:, calm], GUESS_RIDGE)
        calm[_around(peaks, self._apart // 4, len(calm))] = False
        return covariance(self._sharp[:, calm if calm.any() else slice(None)])

    def along(self, weights: Floats) -> Blinks | None:
        """The blinks that this spatial filter shows, whichever their sign."""
        source = weights @ self._sharp
        peaks, ballots, votes = self._vote(source)
        if not len(peaks):
            return None
        heights = np.abs(source[peaks])
        seen = self._sharp[:, peaks] / heights
        kept = ~self._are_pops(seen)
        if not kept.any():
            return None
        # By weight, so that the faint peaks which chance adds do not crowd the blinks out.
        usual = np.quantile(heights, 0.5, weights=kept * ballots, method="inverted_cdf")
        kept &= (heights < SIZE_RANGE * usual) & (heights > usual / SIZE_RANGE)
        kept[kept] = self._are_alike(seen[:, kept])
        if not kept.any():
            return None
        pattern = seen[:, kept] @ heights[kept] ** 2 / (heights[kept] ** 2).sum()
        length = np.linalg.norm(pattern[self._eeg]) + TINY
        is_large = bool(usual * np.abs(pattern[self._eeg]).max() > LARGE_UV * HAT_GAIN)
        sizes, votes = heights[kept] * length, votes * float(ballots[kept].sum() / ballots.sum())
        sigmas = float(usual) / self._sigma_between(source, peaks)
        return Blinks(peaks[kept], sizes, pattern / length, votes, is_large, sigmas)

    def _sigma_between(self, source: Floats, peaks: Ints) -> float:
        between = np.ones(len(source), bool)
        between[_around(peaks, 2 * self._apart, len(source))] = False
        if between.mean() < CALM_SHARE:
            return TINY
        return float(quantile(np.abs(source[between]), 0.5)) / MAD_PER_SIGMA + TINY

    def _vote(self, source: Floats) -> tuple[Ints, Floats, float]:
        """From the largest peak down, as far as those of one sign are the most ahead.

        Returns those peaks, the votes of each, and their lead.
        """
        size, span = np.abs(source), 2 * self._apart + 1
        top, bottom = ndimage.maximum_filter1d(source, span), ndimage.minimum_filter1d(source, span)
        sigma = quantile(size, CALM_SHARE) / CALM_SIGMAS + TINY
        is_peak = (size == np.maximum(top, -bottom)) & (size > FAINTEST * sigma)
        is_peak &= size > LOPSIDED * np.minimum(top, -bottom)
        is_peak[: self._apart // 2] = is_peak[-(self._apart // 2) :] = False
        peaks = np.flatnonzero(is_peak)
        if not len(peaks):
            return peaks, np.empty(0), 0.0
        peaks = peaks[np.argsort(-size[peaks], kind="stable")]
        votes = 1 + (size[peaks] / sigma - CLEAR).clip(0, MOST_VOTES)
        agrees = np.array([source[peaks] > 0, source[peaks] < 0])
        tally = np.cumsum(np.where(agrees, votes, -votes - WRONG_SIGN), axis=1)
        # The largest may have its sign by chance, so it counts only with all that come near it.
        tally[:, : np.count_nonzero(size[peaks] > 0.6 * size[peaks[0]]) - 1] = -np.inf
        sign, last = np.unravel_index(tally.argmax(), tally.shape)
        if tally[sign, last] <= 0:
            return peaks[:0], np.empty(0), 0.0
        winners = np.flatnonzero(agrees[sign, : last + 1])
        return peaks[winners], votes[winners], float(tally[sign, last])

    def _are_pops(self, seen: Floats) -> Flags:
        power = seen[self._eeg] ** 2
        return np.asarray((power[self._may_pop] > ONE_ELECTRODE * power.sum(axis=0)).any(axis=0))

    def _are_alike(self, seen: Floats) -> Flags:
        """Which of these patterns, (rows, peaks), are like most of them."""
        scaled = seen / self._usual
        scaled /= np.linalg.norm(scaled, axis=0) + TINY
        usual = np.median(scaled, axis=1)
        return np.asarray(usual @ scaled > LIKENESS * np.linalg.norm(usual))


def _around(peaks: Ints, reach: int, n_samples: int) -> Ints:
    return np.asarray((peaks[:, None] + np.arange(-reach, reach + 1)).clip(0, n_samples - 1))

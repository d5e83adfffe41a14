"""Finding the blinks in a stretch of signal, however many there are.

A blink is brief, always has the same sign, and is largest at the front. So blinks are told by
their outnumbering the peaks of the other sign, and not by their size against a rest that may
never come.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from streamer.cleaning.covariance import covariance
from streamer.common.arrays import Flags, Floats, Ints
from streamer.dsp.robust import MAD_PER_SIGMA, quantile

WIDTH_S = 0.065  # of the Mexican hat that brings a blink out, and its slow tail down
APART_S = 0.25  # the least time between two blinks
LOPSIDED = 1.1  # a peak over the troughs beside it; a saccade or a rhythm has about 1
CALM_SHARE, CALM_SIGMAS = 0.3, 0.385  # this share of a Gaussian lies within so many sigmas
FAINTEST, CLEAR, MOST_VOTES = 1.0, 4.0, 5.0  # from CLEAR sigmas up, each is worth another vote
WRONG_SIGN = 2.0  # a peak of the other sign costs its votes, and this many more
ENOUGH_VOTES = 5.0
IF_SMALL, IF_FAINT, IF_INVERTED, IF_EVEN = 3.0, 1.8, 1.5, 2.0  # so many times as many
EVEN = 0.5  # a pattern that falls off less steeply, against the eyes' field, may be the brain's
FAINT_SIGMAS, PLAIN_SIGMAS = 5.0, 7.0
LARGE_UV, HAT_GAIN = 75.0, 0.48  # on the channel that shows them best; what the hat passes
SIZE_RANGE = 3.0  # a blink is within this factor of the usual one
FRONTAL, LIKENESS = 0.6, 0.7  # correlations: with the eyes' field; with the other blinks
ONE_ELECTRODE = 0.9  # a pattern with this share of its power on one electrode is no blink's
FLAT_FIELD = 0.15  # electrodes whose share of the field varies less cannot tell front from back
TINY = 1e-12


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


def find_blinks(
    signal: Floats, rate_hz: float, field: Floats | None, n_eog: int = 0, hint: Floats | None = None
) -> Blinks | None:
    """`signal` is (rows, samples) at about 32 Hz: the EEG, and then `n_eog` rows of EOG.

    `field` is the eyes' expected pattern on the EEG, and `hint` that of earlier blinks.
    """
    search = _Search(signal, rate_hz, n_eog)
    known = [] if hint is None else [hint]
    if field is not None:
        # Without its mean, the pattern is the same under every reference.
        known += [np.pad(guess, (0, n_eog)) for guess in (field, field - field.mean())]
    guesses = np.array([*known, search.widest_pattern()])
    matched = np.linalg.solve(search.background(), guesses.T).T
    n_sure = len(known) if field is not None else len(guesses)
    # The other filters work however far off the guesses are. But the peaks that they pick are
    # partly EEG's, which would distort the pattern of faint blinks.
    rough = map(search.along, [*matched[n_sure:], *guesses])
    seen = [
        *map(search.along, matched[:n_sure]),
        *(b for b in rough if b and b.sigmas > PLAIN_SIGMAS),
    ]
    found = [blinks for blinks in seen if blinks and _is_frontal(blinks.pattern, field, n_eog)]
    on_eog = np.eye(n_eog, len(signal), len(signal) - n_eog)
    if not (found := found + [blinks for blinks in map(search.along, on_eog) if blinks]):
        return None

    def lead(blinks: Blinks) -> float:
        return blinks.votes / _votes_needed(blinks, field, n_eog)

    best = max(found, key=lead)
    sharper = search.along(np.linalg.solve(search.background(best.peaks), best.pattern))
    if sharper and lead(sharper) >= lead(best):
        best = sharper
    return best if lead(best) >= 1 else None


def _votes_needed(blinks: Blinks, field: Floats | None, n_eog: int) -> float:
    """More for each way in which they are unlike most blinks."""
    votes = ENOUGH_VOTES * (1 if blinks.is_large else IF_SMALL)
    votes *= IF_FAINT if blinks.sigmas < FAINT_SIGMAS else 1
    if field is not None and _has_slope(field):
        pattern = blinks.pattern[: len(blinks.pattern) - n_eog]
        votes *= IF_INVERTED if (field - field.mean()) @ pattern < 0 else 1
        is_even = pattern.std() * field.mean() < EVEN * field.std() * abs(pattern.mean())
        votes *= IF_EVEN if is_even else 1
    return votes


def _has_slope(field: Floats) -> bool:
    return bool(field.std() > FLAT_FIELD * field.mean())


class _Search:
    def __init__(self, signal: Floats, rate_hz: float, n_eog: int) -> None:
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
            return covariance(self._sharp[:, calm], 0.05)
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
        kept = ~_is_on_one_electrode(seen[self._eeg])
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

    def _are_alike(self, seen: Floats) -> Flags:
        """Which of these patterns, (rows, peaks), are like most of them."""
        scaled = seen / self._usual
        scaled /= np.linalg.norm(scaled, axis=0) + TINY
        usual = np.median(scaled, axis=1)
        return np.asarray(usual @ scaled > LIKENESS * np.linalg.norm(usual))


def _around(peaks: Ints, reach: int, n_samples: int) -> Ints:
    return np.asarray((peaks[:, None] + np.arange(-reach, reach + 1)).clip(0, n_samples - 1))


def _is_on_one_electrode(patterns: Floats) -> Flags:
    """As a pop is. With two electrodes, a blink may be too."""
    power = patterns**2
    return np.asarray((power.max(axis=0) > ONE_ELECTRODE * power.sum(axis=0)) & (len(power) > 2))


def _is_frontal(pattern: Floats, field: Floats | None, n_eog: int) -> bool:
    """Whether it could be the eyes', under any reference and either polarity."""
    pattern = pattern[: len(pattern) - n_eog]
    if len(pattern) < 3 or field is None or not _has_slope(field):
        return True
    slope, centred = field - field.mean(), pattern - pattern.mean()
    return bool(abs(slope @ centred) > FRONTAL * np.linalg.norm(slope) * np.linalg.norm(centred))

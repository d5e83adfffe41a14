"""Placing a known blink in a window: where it may be, how likely, and how large."""

import math

import numpy as np

from streamer.base.arrays import Floats
from streamer.core.cleaning.blink_search import APART_S
from streamer.core.cleaning.spatial.bands import Bands
from streamer.core.cleaning.spatial.own_blink import MeanBlink

EARLIEST_S, LATEST_S = 0.6, 0.1  # a peak may lie this long before the window, or after it
BLUR_S = 0.12  # the doubt about one blink's time
SIZE_SPREAD = 0.4  # of a person's blinks, over their mean
# Real EEG has more bursts than a Gaussian. The plainer a blink, the more that can be allowed for.
DOUBTS, DOUBT_SIGMAS = (1.3, 2.6), (6.0, 12.0)
UNSURE, SURE = 0.15, 0.6  # nothing is removed below the first belief, and all above the second
HOPELESS = -4.0  # log odds so low that those around them cannot add up to UNSURE
# Blinks are expected this many times as often as they come. Large ones that hardly show above large
# EEG would mostly be missed, so they get the first figure, at some cost to the EEG.
EAGERNESSES, EAGER_SIGMAS, LEAST_BLINKS = (12.0, 2.0), (5.0, 7.0), 4
RATES = (0.05, 3.0)  # the least and the most to expect, a second
# Before any has been seen: the size to expect, the doubt, and the weight of the unlikelier sign.
UNKNOWN_SIGMAS, UNKNOWN_DOUBT, WRONG_WAY = 6.0, 1.6, 0.5


def placed(courses: Floats, peak: int, bands: Bands) -> Floats:
    """(..., lags) to (..., places, thin samples): as the window shows it from each place."""
    peaks = np.arange(
        -round(EARLIEST_S * bands.thin_hz), bands.n_thin + round(LATEST_S * bands.thin_hz)
    )
    lags = np.arange(bands.n_thin) - peaks[:, None] + peak
    n_lags = courses.shape[-1]
    return np.where((lags >= 0) & (lags < n_lags), courses[..., lags.clip(0, n_lags - 1)], 0.0)


class BlinkPursuit:
    """Takes the likeliest blink out of the window, again and again, until no more is likely.

    It works on parts of one source in which quiet EEG is white. `shapes` is (places, parts).
    `blink` is None while the person's own is unknown, and so its size and sign.
    """

    def __init__(self, shapes: Floats, blink: MeanBlink | None, bands: Bands) -> None:
        self._shapes, self._energies = shapes, np.vecdot(shapes, shapes)
        self._blur, self._apart = (round(s * bands.thin_hz) for s in (BLUR_S, APART_S))
        sigmas = math.sqrt(self._energies.max())
        self._size, self._variance, self._wrong_way = 1.0, SIZE_SPREAD**2, -1.0
        self._doubt = float(np.interp(sigmas, DOUBT_SIGMAS, DOUBTS))
        self._prior = np.full(len(shapes), math.log(_expected_rate(blink, sigmas) / bands.thin_hz))
        if blink is None:
            self._size, self._variance = 0.0, (UNKNOWN_SIGMAS / sigmas) ** 2
            self._doubt, self._wrong_way = UNKNOWN_DOUBT, WRONG_WAY
            # Of unknown size and sign, a tail alone would fit any drift.
            self._prior[: round(EARLIEST_S * bands.thin_hz) + bands.n_thin // 4] = -np.inf
        self._prior -= self._size**2 / (2 * self._variance)
        self._usual = self._odds_without_signal(1 / self._doubt)

    def _odds_without_signal(self, weight: float) -> tuple[Floats, Floats]:
        """For each place: the precision of the blink's size, and the start of its log odds."""
        precision = self._energies * weight + 1 / self._variance
        return precision, self._prior - 0.5 * np.log(precision * self._variance)

    def __call__(self, parts: Floats, surge: float) -> tuple[Floats, float] | None:
        """The expected size at each place, and how sure the surest is; None with no blink."""
        weight = 1 / (self._doubt * surge)
        precision, prior = self._usual if surge == 1 else self._odds_without_signal(weight)
        found, surest = np.zeros(len(prior)), 0.0
        for _ in range(len(prior) // self._apart):
            pull = self._shapes @ parts * weight + self._size / self._variance
            sizes = pull / precision
            log_odds = prior + 0.5 * sizes * np.where(pull > 0, pull, self._wrong_way * pull)
            best = int(log_odds.argmax())
            if log_odds[best] < HOPELESS:
                break
            near = slice(max(best - self._blur, 0), best + self._blur + 1)
            odds = np.exp(log_odds[near] - log_odds[best])
            total = float(odds.sum())
            belief = total / (total + math.exp(-log_odds[best]))
            sure = min((belief - UNSURE) / (SURE - UNSURE), 1.0)
            if sure <= 0:
                break
            expected = sizes[near] * odds * (sure / total)
            found[near] += expected
            parts = parts - expected @ self._shapes[near]
            prior = np.where(np.abs(np.arange(len(prior)) - best) > self._apart, prior, -np.inf)
            surest = max(surest, sure)
        return (found, surest) if surest else None


def _expected_rate(blink: MeanBlink | None, sigmas: float) -> float:
    if blink is None:
        return RATES[0]
    is_known = blink.is_large and blink.n_blinks >= LEAST_BLINKS
    eagerness = np.interp(sigmas, EAGER_SIGMAS, EAGERNESSES) if is_known else EAGERNESSES[1]
    return float(np.clip(eagerness * blink.per_second, *RATES))

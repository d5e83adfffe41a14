"""Rising, evenly spaced timestamps from ones that bunch, jitter, repeat or run backwards."""

import math

import numpy as np

from streamer.base.arrays import Floats

FOLLOW_S = 1.0  # how slowly the output follows noisy stamps
MAX_ERROR_S = 0.05  # and how far from them it may stray
TRUST_AFTER_S = 0.5
RESET_S = 1.0  # a longer step back is a clock that was reset


class Timeline:
    """A source that stamps evenly keeps its own stamps exactly. Holes stay holes.

    liblsl's dejittering is not used, because it smears a dropout over minutes.
    """

    def __init__(self, sfreq: float, gap_s: float) -> None:
        self._period, self._gap_s = 1 / sfreq, gap_s
        self._trust_after = round(TRUST_AFTER_S * sfreq)
        self._even_run = self._trust_after
        self._last_in = self._last_out = math.nan
        self._shift = 0.0

    def __call__(self, stamps: Floats) -> Floats:
        if not len(stamps):
            return stamps
        if math.isnan(self._last_in):
            first = float(np.nan_to_num(stamps[0], nan=0, posinf=0, neginf=0))
            self._last_in = self._last_out = first - self._period
        shifted = stamps + self._shift
        with np.errstate(invalid="ignore"):
            steps = shifted - np.concatenate(([self._last_in], shifted[:-1]))
        if self._last_in == self._last_out and (np.abs(steps / self._period - 1) < 0.5).all():
            self._even_run += len(stamps)
            self._last_in = self._last_out = float(shifted[-1])
            return shifted
        return np.array([self._next(stamp) for stamp in stamps.tolist()])

    def _next(self, stamp: float) -> float:
        period, expected = self._period, self._last_out + self._period
        stamp = stamp + self._shift if math.isfinite(stamp) else self._last_in + period
        if stamp < self._last_in - RESET_S:
            # Nothing says how much time was lost, so leave the shortest hole that counts as a gap.
            resumed = expected + self._gap_s + period
            self._shift += resumed - stamp
            stamp = resumed
        even = abs((stamp - self._last_in) / period - 1) < 0.5
        error = stamp - expected
        trusted = self._last_in == self._last_out and (even or self._even_run >= self._trust_after)
        if (
            (trusted and error > -period / 2)
            or error > self._gap_s
            or (even and abs(error) < period / 2)
        ):
            out = stamp
        else:
            out = expected + error * period / FOLLOW_S
            out = min(max(out, stamp - MAX_ERROR_S), stamp + MAX_ERROR_S)
        self._even_run = self._even_run + 1 if even else 0
        self._last_in, self._last_out = stamp, max(out, self._last_out + period / 4)
        return self._last_out

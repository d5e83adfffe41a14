"""ASWTD for large montages, compiled by Numba. It gives what `aswtd.py` gives.

Each row stays in the processor's cache, and every pass over it is a branch-free loop that
vectorises. That is why medians are found by counting rather than by sorting.
"""

import math
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numpy import float32

from streamer.base.arrays import Flags, Floats
from streamer.core.dsp.robust import MAD_PER_SIGMA

Function = TypeVar("Function", bound=Callable[..., Any])

HARD, SOFT, GARROTE = range(3)
KINDS = {"hard": HARD, "soft": SOFT, "garrote": GARROTE}
MIN_THRESHOLD = 1e-12
MAX_GUESSES = 40


def _compiled(function: Function) -> Function:
    options: dict[str, Any] = {"nogil": True, "fastmath": True, "error_model": "numpy"}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder can be written to, so compile at every start
        return cast(Function, numba.njit(**options)(function))


@_compiled
def _count_up_to(values: Floats, limit: float32) -> int:
    count = float32(0)
    for i in range(len(values)):
        count += float32(1) if values[i] <= limit else float32(0)
    return int(count)


@_compiled
def _straddle(values: Floats, split: float32, scratch: Floats) -> float32:
    """The mean of the nearest values on either side of `split`."""
    # As unsigned integers, distances on the wrong side have their sign bit set and never win.
    bits, above, below = scratch.view(np.uint32), np.uint32(2**32 - 1), np.uint32(2**32 - 1)
    for i in range(len(values)):
        scratch[i] = split - values[i]
    for i in range(len(values)):
        below = min(below, bits[i])
        above = min(above, np.uint32(bits[i] ^ np.uint32(2**31)))
    bits[0], bits[1] = below, above
    return float32(split + (scratch[1] - scratch[0]) / 2)


@_compiled
def _median(values: Floats, guess: float32, spread: float32, scratch: Floats) -> float32:
    """Of an even number of values: home in on a split with exactly half of them below it."""
    half = len(values) // 2
    low, high, n_low, n_high = guess, guess, -1, -1
    for attempt in range(MAX_GUESSES):
        count = _count_up_to(values, guess)
        if count == half:
            return _straddle(values, guess, scratch)
        if count < half:
            low, n_low = guess, count
        else:
            high, n_high = guess, count
        if n_low < 0 or n_high < 0:
            guess = float32(guess + spread * (half - count) / half * 1.6 * 2**attempt)
        else:
            share = 0.5 if attempt % 3 == 2 else (half - n_low) / (n_high - n_low)
            guess = float32(low + (high - low) * share)
    # Equal values sit on the middle, and the bracket has closed on them.
    return float32(high)


@_compiled
def _kept(size: float32, threshold: float32, kind: int) -> float32:
    if kind == GARROTE:
        return size if size <= threshold else threshold * threshold / size
    return size if size <= threshold else threshold if kind == SOFT else float32(0)


@_compiled
def _kept_energy(row: Floats, threshold: float32, kind: int) -> float32:
    energy = float32(0)
    for i in range(len(row)):
        kept = _kept(abs(row[i]), threshold, kind)
        energy += kept * kept
    return energy


@_compiled
def _universal_threshold(row: Floats, deviations: Floats, scratch: Floats) -> float:
    total = magnitude = float32(0)
    for i in range(len(row)):
        total += row[i]
        magnitude += abs(row[i])
    spread = float32(magnitude / len(row))
    centre = _median(row, float32(total / len(row)), spread, scratch)
    for i in range(len(row)):
        deviations[i] = abs(row[i] - centre)
    mad = _median(deviations, float32(0.8 * spread), spread, scratch)
    return max(float(mad) / MAD_PER_SIGMA * math.sqrt(2 * math.log(len(row))), MIN_THRESHOLD)


@_compiled
def keep_artefact(
    rows: Floats, exceeds: Flags, power_limits: Floats, kind: int, rate: float
) -> None:
    """Overwrite (rows, n) with their artefact part; those that exceed no limit become zero."""
    n, factor = rows.shape[1], 1 - rate
    deviations, scratch = np.empty(n, float32), np.empty(n, float32)
    for r in range(len(rows)):
        row = rows[r]
        if not exceeds[r]:
            row[:] = 0
            continue
        start = _universal_threshold(row, deviations, scratch)
        surely_enough = math.log(math.sqrt(power_limits[r]) / start) / math.log(factor)
        low, high = 0, math.ceil(max(surely_enough, 0))
        while low < high:
            middle = (low + high) // 2
            if _kept_energy(row, float32(start * factor**middle), kind) <= power_limits[r] * n:
                high = middle
            else:
                low = middle + 1
        threshold = float32(start * factor**high)
        for i in range(n):
            row[i] -= math.copysign(_kept(abs(row[i]), threshold, kind), row[i])

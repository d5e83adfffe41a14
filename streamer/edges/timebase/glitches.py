"""Stamps that jump and soon return, where both jumps can be seen at once."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from streamer.base.arrays import Floats

GLITCH_S = 1.0
RETURN_S = 0.01  # how near to where they left the stamps must return; or a tenth of the jump


def mend_glitches(
    stamps: Floats, excess: Floats, jumps: Sequence[int], sfreq: float
) -> tuple[Floats, list[int]]:
    """The mended stamps, and the jumps that are left. `excess` is each step less one period."""
    mended, left = stamps.copy(), dict.fromkeys(jumps)
    for start, stop in pairwise(jumps):
        returns = abs(excess[start] + excess[stop]) < max(RETURN_S, min(abs(excess[start]), 1) / 10)
        if start in left and returns and stop - start < GLITCH_S * sfreq:
            mended[start:stop] = stamps[stop] - np.arange(stop - start, 0, -1) / sfreq
            del left[start], left[stop]
    return mended, list(left)


def without_glitches(stamps: Floats, sfreq: float, gap_s: float) -> Floats:
    """For a whole file, which has no arrival times to go by."""
    with np.errstate(invalid="ignore"):
        excess = np.diff(stamps, prepend=np.nan) - 1 / sfreq
        jumps = np.flatnonzero(np.isfinite(excess) & (np.abs(excess) > gap_s)).tolist()
    return mend_glitches(stamps, excess, jumps, sfreq)[0]

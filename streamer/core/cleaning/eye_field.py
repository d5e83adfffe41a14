"""Where on the scalp the eyes are expected to show, from the electrodes' names alone."""

from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.labels import scalp_position, sites

EYES = np.array([[-0.35, 0.85, -0.35], [0.35, 0.85, -0.35]])  # in a head of radius 1
SOFTENING = 0.2  # the skull spreads what is near


def expected_patterns(labels: Sequence[str]) -> Floats:
    """(channels, 2): up and down, and sideways. NaN for an electrode with no position.

    Each eye's field falls with the squared distance.
    """
    places = np.array([scalp_position(label) or (np.nan,) * 3 for label in sites(labels)])
    left, right = 1 / (((places - EYES[:, None]) ** 2).sum(axis=2) + SOFTENING)
    return np.column_stack([left + right, left - right])


def completed(expected: Floats) -> Floats | None:
    """With the mean in place of each NaN, or None if no more than half have a position."""
    known = np.isfinite(expected[:, 0])
    if known.mean() <= 0.5:
        return None
    return np.where(known[:, None], expected, expected[known].mean(axis=0))


FOREHEAD = float(expected_patterns(["Fp1"])[0, 0])

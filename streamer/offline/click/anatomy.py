"""What the electrodes' names say before any training: where the eyes and the hands show."""

from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.labels import scalp_position, sites
from streamer.core.cleaning.eye_field import expected_patterns

MIN_CHANNELS = 8  # with fewer, the brain's signal cannot be told from the eyes' by its spread
HAND_AREAS, HAND_WIDTH = ("C3", "C4"), 0.35  # on a head of radius 1


def eye_patterns(labels: Sequence[str]) -> Floats:
    """(channels, patterns): up and down, and sideways. None where the names say too little."""
    patterns = expected_patterns(labels)
    known = np.isfinite(patterns[:, 0])
    if known.sum() < max(MIN_CHANNELS, len(labels) / 2):
        return patterns[:, :0]
    patterns[~known] = patterns[known].mean(axis=0)
    return patterns[:, np.abs(patterns).max(axis=0) > 1e-6]


def hand_patterns(labels: Sequence[str]) -> Floats:
    """(channels, patterns): the rhythm of each hand's cortex, if an electrode is near it."""
    places = np.array([scalp_position(label) or (np.inf,) * 3 for label in sites(labels)])
    areas = np.array([scalp_position(area) for area in HAND_AREAS])
    patterns: Floats = np.exp(-((places[:, None] - areas) ** 2).sum(axis=2) / (2 * HAND_WIDTH**2))
    return patterns[:, patterns.max(axis=0) > 0.5]

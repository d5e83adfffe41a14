"""How well single features tell classes apart."""

import numpy as np

from streamer.base.arrays import Flags, Floats, Ints


def fisher_distance(features: Floats, classes: Ints | Flags) -> Floats:
    """Between-class over within-class scatter for each column (Makary et al. 2017, eq. 14)."""
    groups = [features[classes == value] for value in np.unique(classes)]
    mean = features.mean(axis=0)
    between = sum(len(group) * (group.mean(axis=0) - mean) ** 2 for group in groups)
    within = sum(len(group) * group.var(axis=0) for group in groups)
    return np.asarray(between / (within + 1e-30))

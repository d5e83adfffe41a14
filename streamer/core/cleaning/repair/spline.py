"""Spherical splines (Perrin et al. 1989), for channels whose names give their places."""

from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.base.labels import scalp_position, sites

STIFFNESS, TERMS = 3, 20
SMOOTHING = 0.01  # an exact fit would amplify the noise of the good channels
FEWEST_SOURCES = 3


class Spline:
    def __init__(self, labels: Sequence[str]) -> None:
        places = [scalp_position(site) for site in sites(labels)]
        self.placed: Flags = np.array([place is not None for place in places])
        points = np.array([place or (0, 0, 0) for place in places], float)
        n = np.arange(1, TERMS + 1)
        series = np.r_[0, (2 * n + 1) / (n * (n + 1.0)) ** STIFFNESS / (4 * np.pi)]
        self._kernel = np.polynomial.legendre.legval(points @ points.T, series)

    def weights(self, targets: Flags, good: Flags) -> Floats | None:
        """(targets, channels), or None if too few good channels have places."""
        sources = good & self.placed
        if (count := int(sources.sum())) < FEWEST_SOURCES:
            return None
        system = np.ones((count + 1, count + 1))
        system[:-1, :-1] = self._kernel[np.ix_(sources, sources)] + SMOOTHING * np.eye(count)
        system[-1, -1] = 0
        wanted = np.ones((count + 1, int(targets.sum())))
        wanted[:-1] = self._kernel[np.ix_(sources, targets)]
        weights = np.zeros((wanted.shape[1], len(good)))
        weights[:, sources] = np.linalg.solve(system, wanted)[:-1].T
        return weights

"""xDAWN covariances in the tangent space of their mean."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from streamer.base.arrays import Floats

LOADING = 0.02  # on the diagonal, against rows of unit variance


def map_eigenvalues(matrices: Floats, function: Callable[[Floats], Floats]) -> Floats:
    values, vectors = np.linalg.eigh(matrices)
    return np.asarray((vectors * function(values)[..., None, :]) @ vectors.swapaxes(-1, -2))


def stacked_covariances(waves: Floats, filters: Floats, prototype: Floats) -> Floats:
    """Of each filtered epoch stacked under the mean response: (flashes, 2k, 2k) for k filters."""
    filtered = filters @ waves
    stacked = np.concatenate([np.broadcast_to(prototype, filtered.shape), filtered], axis=1)
    covariances = stacked @ stacked.swapaxes(1, 2) / stacked.shape[2]
    return np.asarray(covariances + LOADING * np.eye(stacked.shape[1]))


class TangentSpace(NamedTuple):
    filters: Floats  # (k, channels)
    prototype: Floats  # (k, points)
    whitener: Floats  # the inverse square root of the mean covariance

    def __call__(self, waves: Floats) -> Floats:
        """(flashes, channels, points) to (flashes, k(2k + 1))."""
        covariances = stacked_covariances(waves, self.filters, self.prototype)
        logs = map_eigenvalues(self.whitener @ covariances @ self.whitener, np.log)
        rows, columns = np.triu_indices(len(self.whitener))
        return logs[:, rows, columns] * np.where(rows == columns, 1, np.sqrt(2))

"""Two classifiers that compare a trial with every training trial through a Gaussian kernel."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy import special
from scipy.spatial.distance import cdist

from streamer.base.arrays import Floats


def log_kernel(features: Floats, examples: Floats, width: float) -> Floats:
    """(trials, examples). `width` is per feature, so it means the same for any number of them."""
    return np.asarray(
        -cdist(features, examples, "sqeuclidean") / (2 * width**2 * examples.shape[1])
    )


def pnn_support(log_kernels: Floats, members: Floats) -> Floats:
    """A probabilistic neural network's log density of each class, (trials, classes).

    `members` (examples, classes) is 1 where an example belongs to a class, and 0 elsewhere.
    """
    return np.column_stack(
        [
            special.logsumexp(log_kernels[:, member > 0], axis=1) - np.log(member.sum())
            for member in members.T
        ]
    )


def ridge_support(log_kernels: Floats, coefficients: Floats) -> Floats:
    """Kernel ridge regression's output for each class. The added 1 gives it a bias."""
    return (np.exp(log_kernels) + 1) @ coefficients


def ridge_path(
    log_kernels: Floats, targets: Floats, ridges: Sequence[float]
) -> Iterator[tuple[Floats, Floats]]:
    """For each ridge, yield the coefficients and each example's leave-one-out output."""
    values, vectors = np.linalg.eigh(np.exp(log_kernels) + 1)
    for ridge in ridges:
        scaled = vectors / (values + ridge)
        coefficients = scaled @ (vectors.T @ targets)
        yield coefficients, targets - coefficients / (scaled * vectors).sum(axis=1, keepdims=True)

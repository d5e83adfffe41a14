"""Two-class linear discriminant analysis."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from streamer.base.arrays import Flags, Floats


class Linear(NamedTuple):
    weights: Floats
    bias: float

    def __call__(self, features: Floats) -> Floats:
        return features @ self.weights + self.bias


def fit_lda(features: Floats, positive: Flags, shrinkage: float = 1e-6) -> Linear:
    """Fit (examples, features), shrinking the covariance towards its diagonal.

    Scores of the negative class get mean 0 and standard deviation 1, so that a threshold means
    the same for models fitted to different blocks.
    """
    rest_mean, active_mean = features[~positive].mean(axis=0), features[positive].mean(axis=0)
    residuals = features - np.where(positive[:, None], active_mean, rest_mean)
    covariance = residuals.T @ residuals / len(features)
    variances = np.diag(covariance) + 1e-12
    covariance = (1 - shrinkage) * covariance + shrinkage * np.diag(variances)
    weights = linalg.cho_solve(linalg.cho_factor(covariance), active_mean - rest_mean)
    weights /= (residuals[~positive] @ weights).std() or 1.0
    return Linear(weights, float(-rest_mean @ weights))

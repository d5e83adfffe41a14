"""Bayesian linear discriminant analysis, the classifier of Alhaddad et al. 2014."""

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.core.decoding.lda import Linear

MOST_ROUNDS = 500
TOLERANCE = 1e-4
MOST_RIDGE = 1e12  # features that say nothing drive the prior's precision to infinity


def fit_blda(features: Floats, positive: Flags) -> Linear:
    """Regress the class on (examples, features), with the ridge that maximises the evidence."""
    mean = features.mean(axis=0)
    target = np.where(positive, 1 / positive.mean(), -1 / (1 - positive.mean()))
    left, singular, right = np.linalg.svd(features - mean, full_matrices=False)
    projected, ridge = left.T @ target, 1.0
    for _ in range(MOST_ROUNDS):
        kept = singular**2 / (singular**2 + ridge)
        rotated = singular * projected / (singular**2 + ridge)
        error = np.sum((target - left @ (kept * projected)) ** 2)
        prior_precision = kept.sum() / (rotated @ rotated + 1e-30)
        noise_variance = error / max(len(target) - kept.sum(), 1.0)
        previous, ridge = ridge, float(np.clip(prior_precision * noise_variance, 1e-6, MOST_RIDGE))
        if abs(ridge / previous - 1) < TOLERANCE:
            break
    weights = right.T @ rotated
    return Linear(weights, float(-mean @ weights))

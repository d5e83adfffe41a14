"""A covariance that can always be inverted."""

import numpy as np

from streamer.base.arrays import Floats

RIDGE_PER_CHANNEL = 0.0007  # the share of a channel's power that is assumed to be its own
MIN_RIDGE = 0.01
SCANT_RIDGE = 0.2  # and more, with as few samples as there are channels


def covariance(samples: Floats, least_ridge: float = MIN_RIDGE) -> Floats:
    """Of (..., channels, samples). The ridge allows for duplicated or re-referenced channels."""
    n_channels, n_samples = samples.shape[-2:]
    product: Floats = (samples @ samples.mT).astype(float) / n_samples
    ridge = max(least_ridge, RIDGE_PER_CHANNEL * n_channels, SCANT_RIDGE * n_channels / n_samples)
    diagonal = np.einsum("...cc->...c", product)
    diagonal += ridge * diagonal + 1e-6
    return product

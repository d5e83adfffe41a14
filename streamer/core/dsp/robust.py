"""Statistics that a few artefacts cannot move. All work along the last axis."""

import numpy as np

from streamer.base.arrays import Floats

MAD_PER_SIGMA = 0.6745


def median(values: Floats) -> Floats:
    """As `np.median`, but with one partition, which NumPy vectorises, in place of two."""
    middle = values.shape[-1] // 2
    split = np.partition(values, middle, axis=-1)
    if values.shape[-1] % 2:
        return split[..., middle]
    centre: Floats = (split[..., :middle].max(axis=-1) + split[..., middle]) / 2
    return centre


def quantile(values: Floats, share: float) -> Floats:
    """The value that this share of them lies under, with no interpolation."""
    rank = int(share * (values.shape[-1] - 1))
    return np.partition(values, rank, axis=-1)[..., rank]


def madn(values: Floats) -> Floats:
    """The normalised median absolute deviation: the standard deviation of Gaussian data."""
    n, ordered = values.shape[-1], np.sort(values)
    ordered -= (ordered[..., (n - 1) // 2, None] + ordered[..., n // 2, None]) / 2

    def deviation(rank: int) -> Floats:
        # The nearest rank + 1 values are a run of the sorted ones, which saves a second sort.
        reach: Floats = np.maximum(-ordered[..., : n - rank], ordered[..., rank:]).min(axis=-1)
        return reach

    return (deviation((n - 1) // 2) + deviation(n // 2)) / (2 * MAD_PER_SIGMA)


def universal_threshold(coefficients: Floats) -> Floats:
    """MADN · √(2 ln N), Yong et al. 2012, eq. 7."""
    return madn(coefficients) * float(np.sqrt(2 * np.log(coefficients.shape[-1])))

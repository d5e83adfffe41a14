"""What each of the paper's thresholding functions δ keeps: |a − δ(a, T)|, from |a| and T > 0.

δ picks out the large coefficients, which are the artefact (Yong et al. 2012, eqs. 3 to 6).
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from streamer.base.arrays import Floats

# The paper gives no values. Both scale with T, so that the curve has one shape at any amplitude.
SBSS_HEIGHT = 1.5  # λ / T
SBSS_STEEPNESS = 5.0  # τ · T


class Thresholding(NamedTuple):
    kept: Callable[[Floats, Floats], Floats]
    rate: float  # μ, the share by which T falls at each step
    ceiling: float  # nothing that is kept exceeds this multiple of T


def _hard(size: Floats, threshold: Floats) -> Floats:
    return size * (size <= threshold)


def _soft(size: Floats, threshold: Floats) -> Floats:
    return np.minimum(size, threshold)


def _garrote(size: Floats, threshold: Floats) -> Floats:
    kept = np.maximum(size, threshold)
    np.divide(threshold * threshold, kept, out=kept)
    return np.minimum(size, kept, out=kept)


def _sbss(size: Floats, threshold: Floats) -> Floats:
    sigmoid = 0.5 + 0.5 * np.tanh(SBSS_STEEPNESS / 2 * (size / threshold - SBSS_HEIGHT))
    return np.minimum(size, threshold) + np.maximum(size - threshold, 0) * (1 - sigmoid)


THRESHOLDINGS = {
    "hard": Thresholding(_hard, rate=0.1, ceiling=1.0),
    "soft": Thresholding(_soft, rate=0.5, ceiling=1.0),
    "garrote": Thresholding(_garrote, rate=0.1, ceiling=1.0),
    "sbss": Thresholding(_sbss, rate=0.1, ceiling=SBSS_HEIGHT),
}

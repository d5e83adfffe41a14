"""The spatial whiteners of the default click recipe."""

from collections.abc import Sequence

import numpy as np
from scipy import signal

from streamer.base.arrays import TINY, Floats
from streamer.core.click.movement import band_sections

MAX_COMPONENTS = 24  # bounds the cost at any channel count
COVARIANCE_RATE_HZ = 32
EYES_KEPT = 0.1  # of their amplitude; some brain signal spreads as they do


def fit_whiteners(signals: Sequence[Floats], sfreq: float, eyes: Floats) -> Floats:
    """(bands, components, channels), without flat or redundant directions, and deaf to `eyes`."""
    stride = max(1, round(sfreq / COVARIANCE_RATE_HZ))
    bands = [
        np.hstack([[signal.sosfilt(sections, row)[::stride].copy() for row in x] for x in signals])
        for sections in band_sections(sfreq)
    ]
    values = np.linalg.eigvalsh(bands[1] @ bands[1].T)
    rank = max(1, int(np.sum(values > 1e-9 * values[-1] + TINY)))
    return np.array([_whitener(band, min(rank, MAX_COMPONENTS), eyes) for band in bands])


def _whitener(samples: Floats, components: int, eyes: Floats) -> Floats:
    """Whiten the strongest components to a median power of 1."""
    weights = np.ones(samples.shape[1])
    for _ in range(3):  # reweighted, so that artefacts do not set the scale
        values, vectors = np.linalg.eigh((samples * weights) @ samples.T / len(weights))
        values, vectors = np.abs(values[-components:]), vectors[:, -components:]
        whitener = (vectors / np.sqrt(values + 0.1 * np.median(values) + TINY)).T
        power = np.mean((whitener @ samples) ** 2, axis=0) + TINY
        weights = np.minimum(1, 2 * np.median(power) / power)
    seen = np.linalg.qr(whitener @ eyes)[0]
    whitener = whitener - (1 - EYES_KEPT) * seen @ (seen.T @ whitener)
    power = np.mean((whitener @ samples) ** 2, axis=0) + TINY
    scaled: Floats = whitener / np.sqrt(np.median(power))
    return scaled

"""Directions with excess fast power get a Wiener gain."""

import math

import numpy as np

from streamer.base.arrays import Floats
from streamer.core.cleaning.spatial.bands import (
    BETA,
    FAST,
    Bands,
    gate,
    moving_mean,
    solve_positive,
)
from streamer.core.cleaning.spatial.quiet_eeg import QuietEeg
from streamer.core.cleaning.spatial.workspace import Workspace

BURST_S = 0.125
MUSCLE_RATIO, REACH_RATIO = 11.0, 3.0  # on the worst channel; on any channel to be cleaned
HALF_RATIO = 3.5  # a direction with this much of its usual power loses half
FAST_REACH_S = 0.1  # beyond it, the fast band's filter has died away
GAUGED_SAMPLES = 600  # for more, a matrix is no quicker than transforming the whole window
FLOOR = 0.01  # of a channel's power, since an amplifier's low-pass can empty the fast band


class Muscle:
    def __init__(self, quiet_eeg: QuietEeg, bands: Bands, gauge: "BurstGauge") -> None:
        self._bands, self._gauge = bands, gauge
        self._over_usual = 1 / (quiet_eeg.power[FAST] + FLOOR * quiet_eeg.variance)[:, None]
        self._calm_power = MUSCLE_RATIO / 2 / self._over_usual
        self._kept = HALF_RATIO * quiet_eeg.covariance[BETA:]
        self._over_kept = np.linalg.inv(self._kept)

    def remove(self, work: Workspace, n_new: int) -> None:
        if self._gauge.is_calm(work.signal, n_new, self._calm_power):
            return
        quick = self._bands.quick(work.signal)
        ratio = self._bands.smooth(np.square(quick[1]), BURST_S)
        ratio *= self._over_usual
        worst = ratio.max(axis=0)
        if worst[-n_new - 1 :].max() <= MUSCLE_RATIO / 2:
            return
        opening = gate(worst, MUSCLE_RATIO)
        weights = opening * self._bands.recent
        weighted = quick * np.sqrt(weights / weights.sum())
        recent = (weighted @ weighted.mT).astype(float)
        # Each direction loses r² / (r² + 1) for a ratio r, which needs no eigenvectors.
        excess = recent @ self._over_kept @ recent
        systems = zip(excess + self._kept, excess, strict=True)
        artefact = np.array([solve_positive(*system).T for system in systems], np.float32) @ quick
        reach = gate(ratio, REACH_RATIO)
        reach *= opening
        reach *= artefact[0] + artefact[1]
        work.remove(reach)


class BurstGauge:
    """Reads the fast power of the newest hop alone, which is most often all that is needed."""

    def __init__(self, bands: Bands, hop_s: float) -> None:
        n, self._length = bands.n_samples, BURST_S * bands.sfreq
        self._n_newest = min(n, math.ceil(hop_s * bands.sfreq + self._length / 2) + 2)
        self._n_past = min(n, self._n_newest + round(FAST_REACH_S * bands.sfreq))
        self._filter: Floats | None = None
        if self._n_newest <= GAUGED_SAMPLES:
            newest = np.eye(self._n_newest, n, n - self._n_newest)
            self._filter = bands.split(newest, slice(FAST, None))[0, :, -self._n_past :].T.copy()

    def is_calm(self, window: Floats, n_new: int, limits: Floats) -> bool:
        """True only if no channel's power is over its limit."""
        if self._filter is None:
            return False
        fast = window[:, -self._n_past :] @ self._filter
        np.square(fast, out=fast)
        # The mirror at the window's edge can count a sample twice, and no more.
        if (2 * fast.sum(axis=1, keepdims=True) <= self._length * limits).all():
            return True
        return bool((moving_mean(fast, self._length)[:, -n_new - 1 :] <= limits).all())

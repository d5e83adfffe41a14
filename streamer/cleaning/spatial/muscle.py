"""Directions with excess fast power get a Wiener gain."""

import numpy as np

from streamer.cleaning.spatial.bands import BETA, FAST, Bands, gate, solve_positive
from streamer.cleaning.spatial.quiet_eeg import QuietEeg
from streamer.cleaning.spatial.workspace import Workspace

BURST_S = 0.125
MUSCLE_RATIO, REACH_RATIO = 11.0, 3.0  # on the worst channel; on any channel to be cleaned
HALF_RATIO = 3.5  # a direction with this much of its usual power loses half
FLOOR = 0.01  # of a channel's power, since an amplifier's low-pass can empty the fast band


class Muscle:
    def __init__(self, quiet_eeg: QuietEeg, bands: Bands) -> None:
        self._bands = bands
        self._over_usual = 1 / (quiet_eeg.power[FAST] + FLOOR * quiet_eeg.variance)[:, None]
        self._kept = HALF_RATIO * quiet_eeg.covariance[BETA:]
        self._over_kept = np.linalg.inv(self._kept)

    def remove(self, work: Workspace, n_new: int) -> None:
        quick = work.quick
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

"""Stage 3: directions with excess fast power get a Wiener gain."""

import numpy as np

from streamer.cleaning.spatial.bands import BETA, FAST, Bands, artefact_share, gate
from streamer.cleaning.spatial.rest_covariance import RestCovariance
from streamer.common.arrays import Floats

BURST_S = 0.125
MUSCLE_RATIO, REACH_RATIO = 10.0, 3.0  # on the worst channel; on any channel to be cleaned
FLOOR = 0.01  # of a channel's power, since an amplifier's low-pass can empty the fast band


class Muscle:
    def __init__(self, quiet_eeg: RestCovariance, bands: Bands) -> None:
        self._bands = bands
        self._usual = (quiet_eeg.power[FAST] + FLOOR * quiet_eeg.variance)[:, None]
        colour = np.linalg.cholesky(quiet_eeg.covariance[[BETA, FAST]])
        self._colour, self._whiten = (
            colour.astype(np.float32),
            np.linalg.inv(colour).astype(np.float32),
        )

    def remove(self, bands: Floats, removed: Floats, n_new: int) -> None:
        """Add the artefact to `removed`, if there is any in the newest hop."""
        ratio = self._bands.smooth(bands[FAST] ** 2, BURST_S) / self._usual
        opening = gate(ratio.max(axis=0), MUSCLE_RATIO)
        if not opening[-n_new - 1 :].any():
            return
        weights = opening * self._bands.recent
        white = self._whiten @ bands[BETA : FAST + 1]
        power, directions = np.linalg.eigh((white * (weights / weights.sum())) @ white.mT)
        wiener = self._colour @ (directions * artefact_share(power)[:, None]) @ directions.mT
        removed += (wiener @ white).sum(axis=0) * opening * gate(ratio, REACH_RATIO)

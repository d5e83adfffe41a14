"""Stage 1: an electrode that disagrees with all the others is predicted from them."""

import numpy as np

from streamer.cleaning.spatial.bands import BETA, WITNESSES, Bands, gate
from streamer.cleaning.spatial.rest_covariance import RestCovariance
from streamer.common.arrays import Flags, Floats

MAX_POPS = 2
POP_RATIO, LOCAL_RATIO = 30.0, 12.0  # surprise over that at rest: in the window, and at a sample
POP_SHARE = 0.4  # of all channels' surprise; under a half, so that two can pop at once
JUMP_S, ENVELOPE_S = 0.06, 0.25
DEAD_RATIO = 0.01


class Pops:
    def __init__(self, quiet_eeg: RestCovariance, bands: Bands) -> None:
        self._quiet_eeg, self._bands = quiet_eeg, bands
        self._own = np.einsum("bcc->bc", quiet_eeg.precision)

    def fill_dead(self, bands: Floats) -> Flags:
        """Predict channels that have gone flat, whose silence would pass for a pattern."""
        dead: Flags = (
            bands[BETA] ** 2 @ self._bands.recent < DEAD_RATIO * self._quiet_eeg.power[BETA]
        )
        if dead.any():
            rows = self._quiet_eeg.precision[:, dead]
            bands[:, dead] -= np.linalg.solve(rows[:, :, dead], rows) @ bands
        return dead

    def remove(self, bands: Floats, removed: Floats) -> None:
        """Move the artefact out of `bands` and into `removed`."""
        for _ in range(MAX_POPS):
            if not self._remove_worst(bands, removed):
                return

    def _remove_worst(self, bands: Floats, removed: Floats) -> bool:
        recent, smooth = self._bands.recent, self._bands.smooth
        scores = self._quiet_eeg.precision @ bands  # over `_own`: what the others cannot predict
        weighted = scores * recent
        surprise = (np.vecdot(weighted, scores) / self._own)[WITNESSES].mean(axis=0)
        total = np.vecdot(weighted, bands)[WITNESSES].mean(axis=0).sum()
        worst = surprise.argmax()
        if surprise[worst] < max(POP_RATIO, POP_SHARE * total):
            return False
        residual = scores[:, worst] / self._own[:, worst, None]
        local = smooth((residual * scores[:, worst]).mean(axis=0), JUMP_S)
        size = smooth(residual.sum(axis=0) ** 2, ENVELOPE_S) / self._quiet_eeg.variance[worst]
        residual *= gate(local, LOCAL_RATIO)
        bands[:, worst] -= residual  # however small, so that later stages do not smear it
        removed[worst] += residual.sum(axis=0) * gate(size, 1.0)
        return True

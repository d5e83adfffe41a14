"""An electrode that disagrees with all the others is predicted from them."""

import numpy as np

from streamer.cleaning.spatial.bands import WITNESSES, Bands, gate
from streamer.cleaning.spatial.quiet_eeg import QuietEeg
from streamer.cleaning.spatial.workspace import Workspace

MAX_POPS = 2
POP_RATIO, LOCAL_RATIO = 30.0, 6.0  # surprise over that at rest: in the window, and at a sample
POP_SHARE = 0.4  # of all channels' surprise; under a half, so that two can pop at once
JUMP_S, ENVELOPE_S = 0.06, 0.25


class Pops:
    def __init__(self, quiet_eeg: QuietEeg, bands: Bands) -> None:
        self._quiet_eeg, self._bands = quiet_eeg, bands
        self._own = np.einsum("bcc->bc", quiet_eeg.precision)
        self._precision = quiet_eeg.precision[WITNESSES]
        self._witness = 1 / self._own[WITNESSES]
        self._weights = bands.recent_thin / len(WITNESSES)

    def remove(self, work: Workspace) -> None:
        for _ in range(min(MAX_POPS, len(work.signal) - 1)):
            if not self._remove_worst(work):
                return

    def _remove_worst(self, work: Workspace) -> bool:
        bands = self._bands
        witnesses = np.concatenate([work.slow, work.quick[1:, :, bands.thin]])
        scores = self._precision @ witnesses  # over `_own`: what the others cannot predict
        weighted = scores * self._weights
        surprise = (np.vecdot(weighted, scores) * self._witness).sum(axis=0)
        worst = int(surprise.argmax())
        if surprise[worst] < POP_RATIO or surprise[worst] < POP_SHARE * np.vdot(
            weighted, witnesses
        ):
            return False
        score = bands.split_each(self._quiet_eeg.precision[:, worst] @ work.signal)
        residual = score / self._own[:, worst, None]
        local = bands.smooth((residual * score).sum(axis=0), JUMP_S)
        size = bands.smooth(residual.sum(axis=0) ** 2, ENVELOPE_S)
        work.explain_channel(worst, residual)  # however small, so that later stages do not smear it
        share = gate(local, LOCAL_RATIO * len(score)) * gate(size, self._quiet_eeg.variance[worst])
        work.remove(residual.sum(axis=0) * share, worst)
        return True

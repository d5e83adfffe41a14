"""An electrode that disagrees with all the others is predicted from them."""

import numpy as np

from streamer.base.arrays import Floats
from streamer.core.cleaning.spatial.bands import BETA, WITNESSES, Bands, gate
from streamer.core.cleaning.spatial.quiet_eeg import QuietEeg
from streamer.core.cleaning.spatial.workspace import Workspace

MAX_POPS = 2
POP_RATIO, LOCAL_RATIO = 30.0, 6.0  # surprise over that at rest: in the window, and at a sample
POP_SHARE = 0.4  # of all channels' surprise; under a half, so that two can pop at once
BLINDNESS = 0.99  # the share of a blink's surprise that is overlooked
JUMP_S, ENVELOPE_S = 0.06, 0.25


class Pops:
    def __init__(self, quiet_eeg: QuietEeg, bands: Bands, blink: Floats | None) -> None:
        """`blink` is its pattern, which may lie so much on one electrode as to pass for a pop."""
        self._variance, self._bands = quiet_eeg.variance, bands
        self._precision = quiet_eeg.precision.copy()
        if blink is not None:
            along = self._precision[:BETA] @ blink
            along *= np.sqrt(BLINDNESS / (along @ blink))[:, None]
            self._precision[:BETA] -= along[:, :, None] * along[:, None]
        self._own = np.einsum("bcc->bc", self._precision)
        self._witnessing = self._precision[WITNESSES]
        self._witness = 1 / self._own[WITNESSES]
        self._weights = bands.recent_thin / len(WITNESSES)

    def remove(self, work: Workspace) -> None:
        for _ in range(min(MAX_POPS, len(work.signal) - 1)):
            if not self._remove_worst(work):
                return

    def _remove_worst(self, work: Workspace) -> bool:
        bands, witnesses = self._bands, work.witnesses
        scores = self._witnessing @ witnesses  # over `_own`: what the others cannot predict
        weighted = scores * self._weights
        surprise = (np.vecdot(weighted, scores) * self._witness).sum(axis=0)
        worst = int(surprise.argmax())
        if surprise[worst] < POP_RATIO or surprise[worst] < POP_SHARE * np.vdot(
            weighted, witnesses
        ):
            return False
        score = bands.split_each(self._precision[:, worst] @ work.signal)
        residual = score / self._own[:, worst, None]
        local = bands.smooth((residual * score).sum(axis=0), JUMP_S)
        pop = residual.sum(axis=0)
        size = bands.smooth(pop**2, ENVELOPE_S)
        work.explain_channel(worst, pop)  # however small, so that later stages do not smear it
        share = gate(local, LOCAL_RATIO * len(score)) * gate(size, self._variance[worst])
        work.remove(pop * share, worst)
        return True

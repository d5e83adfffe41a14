"""Gathering short hops into the steps that a model was trained on."""

from dataclasses import replace

import numpy as np

from streamer.base.events import DecoderInput
from streamer.core.dsp.windows import HopGrid

STEP_S = 0.125


def step_for(hop_s: float) -> float:
    """The pace to train at: the whole number of hops that comes nearest to eight a second."""
    return hop_s * max(1, round(STEP_S / hop_s))


class Pacer:
    def __init__(self, step_s: float, sfreq: float) -> None:
        self._grid = HopGrid(step_s, sfreq)
        self._waiting: list[DecoderInput] = []

    def add(self, hop: DecoderInput) -> DecoderInput | None:
        """Return the whole step once this hop completes it."""
        if not self._waiting:  # a decoder that is switched on mid-stream joins the grid
            while self._grid.passes(hop.end - len(hop.times)):
                pass
        self._waiting.append(hop)
        if not self._grid.passes(hop.end):
            return None
        parts, self._waiting = self._waiting, []
        if len(parts) == 1:
            return hop
        return replace(
            hop,
            after_gap=any(part.after_gap for part in parts),
            times=np.concatenate([part.times for part in parts]),
            filtered=np.hstack([part.filtered for part in parts]),
            wideband=np.hstack([part.wideband for part in parts]),
            clean=np.hstack([part.clean for part in parts]),
        )

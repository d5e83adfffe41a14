"""One window on its way through the stages, each of which takes something out."""

import numpy as np

from streamer.base.arrays import Floats
from streamer.core.cleaning.spatial.bands import SLOW, Bands


class Workspace:
    def __init__(self, window: Floats, bands: Bands) -> None:
        self.signal = window  # what is left to explain, (channels, n)
        # These thin views of it, (..., channels, thin), follow every change.
        self._watched = bands.watched(window)
        self.slow, self.witnesses = self._watched[SLOW], self._watched[:-1]
        self.means = self._watched[-1]
        self.removed: Floats | None = None
        self._bands = bands

    def remove(self, artefact: Floats, channels: int | slice = slice(None)) -> None:
        """Take it out of the output."""
        if self.removed is None:
            self.removed = np.zeros(self.signal.shape, np.float32)
        self.removed[channels] += artefact

    def explain_channel(self, channel: int, source: Floats) -> None:
        """Hide `source`, (n,), from the later stages."""
        self.signal[channel] -= source
        self._watched[:, channel] -= self._bands.watched(source[None])[:, 0]

    def remove_sources(self, patterns: Floats, sources: Floats) -> None:
        """Take (channels, sources) times (sources, n) out of the output and the later stages."""
        artefact = patterns @ sources
        self.signal -= artefact
        self._watched -= patterns @ self._bands.watched(sources)
        self.remove(artefact)

"""One window on its way through the stages, each of which takes something out."""

import numpy as np

from streamer.cleaning.spatial.bands import BETA, SLOW, Bands
from streamer.common.arrays import Floats


class Workspace:
    def __init__(self, window: Floats, bands: Bands) -> None:
        self.signal = window  # what is left to explain, (channels, n)
        self.slow = bands.slow_thin(window)  # its slow bands, (3, channels, thin)
        self.quick = bands.quick(window)  # its beta and fast bands
        self.removed: Floats | None = None
        self._bands, self._thin = bands, bands.thin

    def remove(self, artefact: Floats, channels: int | slice = slice(None)) -> None:
        """Take it out of the output."""
        if self.removed is None:
            self.removed = np.zeros(self.signal.shape, np.float32)
        self.removed[channels] += artefact

    def explain_channel(self, channel: int, source: Floats) -> None:
        """Hide `source`, (bands, n), from the later stages."""
        self.signal[channel] -= source.sum(axis=0)
        self.slow[:, channel] -= source[SLOW, self._thin]
        self.quick[:, channel] -= source[BETA:]

    def remove_pattern(self, pattern: Floats, source: Floats) -> None:
        """`source` is the bands below beta, (4, n)."""
        artefact = pattern[:, None] * source.sum(axis=0)
        self.signal -= artefact
        self.slow -= pattern[:, None] * source[SLOW, None, self._thin]
        self.remove(artefact)

    def remove_slow(self, patterns: Floats, sources: Floats) -> None:
        """(channels, sources) and (sources, n), with nothing in them as high as beta."""
        artefact = patterns @ sources
        self.signal -= artefact
        self.slow -= patterns @ self._bands.slow_thin(sources)
        self.remove(artefact)

"""The EOG channels, as the cleaners see them."""

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.level import Level
from streamer.core.dsp.conditioner import Eog
from streamer.core.dsp.windows import SlidingWindow, window_length


class EogWindow:
    """The same samples as the EEG's window, around zero. A dead channel is all zeros."""

    def __init__(self, settings: Settings, n_channels: int, sfreq: float) -> None:
        self._window = SlidingWindow(n_channels, window_length(settings, sfreq))
        self._level = None if settings.highpass else Level(sfreq, slack=0.0)

    def push(self, hop: Eog, after_gap: bool) -> Floats:
        window = self._window.push(hop.samples)
        if self._level:
            if after_gap:
                self._level.restart()
            self._level.follow(hop.samples)
            window = window - self._level.value
        return window if hop.live.all() else np.where(hop.live[:, None], window, 0.0)

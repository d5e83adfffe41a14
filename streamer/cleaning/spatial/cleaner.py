"""The three stages in turn. Each leaves the window alone unless its own gate opens."""

import numpy as np

from streamer.cleaning.aswtd import Aswtd
from streamer.cleaning.detector import Detection, Detector
from streamer.cleaning.filtered_baseline import FilteredBaseline
from streamer.cleaning.method import Cleaner, Method
from streamer.cleaning.spatial.bands import Bands
from streamer.cleaning.spatial.muscle import Muscle
from streamer.cleaning.spatial.patterns import Patterns
from streamer.cleaning.spatial.pops import Pops
from streamer.cleaning.spatial.rest_covariance import RestCovariance
from streamer.common.arrays import Floats
from streamer.settings.pipeline import Settings

MAX_UV = 1e7  # keeps squared ratios within float32


class SpatialAswtd:
    """Channels that were flat in the baseline pass through."""

    def __init__(self, rest: FilteredBaseline, n_samples: int) -> None:
        self._live, samples = rest.live, rest.samples[rest.live]
        self._bands = Bands(n_samples, rest.sfreq)
        quiet_eeg = RestCovariance(samples, rest.sfreq)
        self._pops = Pops(quiet_eeg, self._bands)
        self._patterns = Patterns(quiet_eeg, self._bands, samples)
        self._muscle = Muscle(quiet_eeg, self._bands)

    def __call__(self, window: Floats, detection: Detection | None, n_new: int) -> Floats:
        bands = self._bands.split(window[self._live].clip(-MAX_UV, MAX_UV))
        removed = np.zeros_like(bands[0])
        dead = self._pops.fill_dead(bands)
        self._pops.remove(bands, removed)
        self._patterns.remove(bands, removed, n_new / self._bands.sfreq)
        self._muscle.remove(bands, removed, n_new)
        removed[dead] = 0
        if not removed.any():
            return window
        cleaned = window.copy()
        cleaned[self._live] -= removed
        return cleaned


def _build(settings: Settings, rest: FilteredBaseline, detector: Detector) -> Cleaner:
    if rest.live.sum() > 1:
        return SpatialAswtd(rest, detector.swt.n_samples)
    return Aswtd(detector, settings.thresholding)  # one channel has no space to work in


METHOD = Method(_build)

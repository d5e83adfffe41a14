"""Learning a baseline a hop at a time, so that the hop which completes it has little left to do."""

import math
from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.baseline import Baseline
from streamer.core.cleaning.detector import Detector, RestFeatures
from streamer.core.cleaning.filtered_baseline import SETTLING_S, FilteredBaseline
from streamer.core.dsp.band_sizes import BandSizes
from streamer.core.dsp.quality import is_flat
from streamer.core.dsp.windows import samples_in


class BaselineLearner:
    """Keeps the raw samples to be saved, and measures those that the running filters gave."""

    def __init__(
        self, settings: Settings, labels: Sequence[str], sfreq: float, sizes: BandSizes
    ) -> None:
        self._settings, self._labels, self._sfreq = settings, tuple(labels), sfreq
        self._wanted = samples_in(settings.baseline_s, sfreq)
        # With room for the last hop. Time runs down the rows, so memory is taken up gradually.
        shape = self._wanted + sizes.swt.n_samples + 1, len(labels)
        self._raw, self._filtered = np.empty(shape, np.float32), np.empty(shape)
        self._count = self._measured = 0
        self._features = RestFeatures(sizes, len(labels))
        self._flat: Flags = np.zeros((0, len(labels)), bool)  # in each second

    @property
    def progress(self) -> float:
        return self._count / self._wanted

    def add(self, raw: Floats, centred: Floats) -> None:
        span = slice(self._count, self._count + raw.shape[1])
        self._raw[span], self._filtered[span], self._count = raw.T, centred.T, span.stop

    def catch_up(self) -> None:
        """Measure at the pace of the samples. Call between hops."""
        windows = (self._count - self._measured) / self._features.step
        self._features.measure(self._rest, math.ceil(windows * len(self._labels)))
        self._measured = self._count
        n = round(self._sfreq)
        for start in range(len(self._flat) * n, self._count - n + 1, n):
            self._flat = np.vstack([self._flat, is_flat(self._raw[start : start + n].T)])

    def finish(self) -> tuple[Baseline, FilteredBaseline, Detector]:
        baseline = Baseline(self._labels, self._sfreq, self._raw[: self._count])
        self.catch_up()
        rest = FilteredBaseline(self._rest, self._sfreq, self._flat)
        swt = self._features.sizes.swt
        return baseline, rest, Detector(rest, swt, self._settings, self._features)

    @property
    def _rest(self) -> Floats:
        return self._filtered[round(SETTLING_S * self._sfreq) : self._count].T

"""Setting a pipeline up from a `Config`."""

import logging
from dataclasses import dataclass
from typing import Self

from streamer.cleaning.baseline import Baseline
from streamer.decoding.model import Model
from streamer.pipeline.core import Pipeline
from streamer.settings.config import Config
from streamer.settings.pipeline import Settings
from streamer.sources.signal_format import SignalFormat

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class PipelineSpec:
    """All that makes a pipeline, short of the signal."""

    settings: Settings
    model: Model | None = None
    baseline: Baseline | None = None

    @classmethod
    def load(cls, config: Config) -> Self:
        model = Model.load(config.model) if config.model else None
        baseline = Baseline.load(config.baseline) if config.baseline else None
        for name in ("method", "highpass", "notch", "thresholding") if model else ():
            trained = getattr(model and model.settings, name)
            if name in config.given() and getattr(config, name) != trained:
                log.warning("The model was trained with %s %s; it may do worse now.", name, trained)
        return cls(config.pipeline_settings(), model, baseline)

    def pipeline(self, signal_format: SignalFormat) -> Pipeline:
        settings = self.settings
        if not (settings.channels or self.model or self.baseline):
            settings = settings.updated(channels=signal_format.eeg_labels)
        return Pipeline(
            settings,
            signal_format.labels,
            signal_format.sfreq,
            baseline=self.baseline,
            model=self.model,
            eog=signal_format.eog_labels,
        )

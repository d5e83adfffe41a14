"""Setting a pipeline up from a `Config`."""

import logging
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

from streamer.base.errors import MismatchError
from streamer.base.settings.config import Config
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.baseline import Baseline
from streamer.core.decoding.model import Model
from streamer.core.pipeline.core import Pipeline
from streamer.edges.sources.signal_format import SignalFormat
from streamer.edges.sources.units import microvolts_in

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

    @property
    def labels(self) -> tuple[str, ...]:
        """The channels that the model or baseline takes for EEG."""
        learned = self.model or self.baseline
        return tuple(learned.labels) if learned else ()

    def pipeline(self, signal_format: SignalFormat) -> Pipeline:
        settings = self.settings
        if not (settings.channels or self.model or self.baseline):
            settings = settings.updated(channels=signal_format.good_eeg_labels)
        pipeline = Pipeline(
            settings,
            signal_format.labels,
            signal_format.sfreq,
            baseline=self.baseline,
            model=self.model,
            eog=signal_format.eog_labels,
        )
        _check_units(signal_format, pipeline.picks)
        return pipeline


def _check_units(signal_format: SignalFormat, picks: Sequence[int]) -> None:
    """A model that comes while the source runs may want a channel that was never converted."""
    picked = [signal_format.channels[pick] for pick in picks]
    if raw := [c.label for c in picked if microvolts_in(c.unit) not in (None, 1)]:
        raise MismatchError(
            f"{', '.join(raw)} was not taken for EEG, and is not in microvolts. Start streamer "
            "again, so that it is converted."
        )

"""Building a pipeline for a source. It can take seconds, and any thread may do it."""

import logging
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from streamer.base.errors import MismatchError
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.baseline import Baseline
from streamer.core.pipeline.core import Pipeline
from streamer.edges.sources.signal_format import SignalFormat
from streamer.edges.spec import PipelineSpec

log = logging.getLogger(__name__)


class Built(NamedTuple):
    plan: "Plan"
    signal_format: SignalFormat
    pipeline: Pipeline
    problem: str | None = None  # why it goes without the model or baseline


@dataclass(frozen=True, eq=False)
class Plan:
    spec: PipelineSpec
    baseline_file: Path | None
    saved: Baseline | None  # what that file holds

    @property
    def settings(self) -> Settings:
        model, given = self.spec.model, self.spec.settings
        return model.settings.updated(**given.given()) if model else given

    def build(self, signal_format: SignalFormat, must_stay: bool) -> Built:
        try:
            return Built(self, signal_format, self._pipeline(self.spec, signal_format))
        except MismatchError as error:
            if not must_stay:
                raise
            # Someone who cannot restart us is better served by cleaning than by an exit.
            plain = PipelineSpec(self.settings.updated(channels=()))
            problem = f"The {'model' if self.spec.model else 'baseline'} is switched off. {error}"
            return Built(self, signal_format, self._pipeline(plain, signal_format), problem)

    def _pipeline(self, spec: PipelineSpec, signal_format: SignalFormat) -> Pipeline:
        if self.saved and not spec.baseline:
            try:
                if not (spec.model or spec.settings.channels):
                    self.saved.pick(signal_format.eeg_labels)
                return replace(spec, baseline=self.saved).pipeline(signal_format)
            except MismatchError as error:
                log.warning("Not starting from %s. %s", self.baseline_file, error)
        return spec.pipeline(signal_format)

"""The model and baseline that the service runs with."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

from streamer.base.settings.config import Config
from streamer.core.cleaning.baseline import Baseline
from streamer.core.decoding.model import Model
from streamer.edges.spec import PipelineSpec


@dataclass(frozen=True)
class Loadout:
    model: Model | None = None
    baseline: Baseline | None = None
    baseline_file: Path | None = None  # where each learned baseline is kept
    has_own_channels: bool = False  # the model's channels override the setting

    @classmethod
    def named_in(cls, config: Config) -> Self:
        spec = PipelineSpec.load(config)
        return cls(spec.model, spec.baseline, config.save_baseline)

    def spec(self, config: Config) -> PipelineSpec:
        settings = config.pipeline_settings().without(*["channels"] * self.has_own_channels)
        return PipelineSpec(settings, self.model, self.baseline)

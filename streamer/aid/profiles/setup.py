"""What the daemon runs with for one person: their profile, under the flags."""

import logging
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self, TypeVar

from streamer.aid.profiles.profile import Profile
from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.core.cleaning.baseline import Baseline
from streamer.core.decoding.model import Model
from streamer.edges.spec import PipelineSpec

log = logging.getLogger(__name__)

MODEL_KINDS = ("click", "p300")
T = TypeVar("T")


@dataclass(frozen=True)
class Setup:
    config: Config
    spec: PipelineSpec
    baseline_file: Path | None
    models: dict[str, Model] = field(default_factory=dict)  # the profile's own, by kind
    problems: tuple[str, ...] = ()
    named: PipelineSpec | None = None  # as the flags have it, if they name a model

    @classmethod
    def of_flags(cls, given: Config, spec: PipelineSpec | None = None) -> Self:
        spec = spec or PipelineSpec.load(given)
        return cls(given, spec, given.save_baseline, named=spec if spec.model else None)

    @classmethod
    def of_profile(
        cls, given: Config, profile: Profile, is_picked: bool, spec: PipelineSpec | None = None
    ) -> Self:
        """Until it has been picked, its models and baseline may be another person's.

        A damaged one is reported and left as it is: nobody may be there to mend it.
        """
        flags = cls.of_flags(profile.under(given), spec)
        if not is_picked:
            return flags
        config, spec, problems = flags.config, flags.spec, list[str]()

        def opened(path: Path, load: Callable[[Path], T]) -> T | None:
            try:
                return load(path) if path.exists() else None
            except StreamerError as error:
                log.warning("%s", error)
                problems.append(str(error))
                return None

        found = {kind: opened(profile.model(kind), Model.load) for kind in MODEL_KINDS}
        models = {kind: model for kind, model in found.items() if model and model.kind == kind}
        if not spec.model and (model := next(iter(models.values()), None)):
            # A lesson has left out the channels that were dead, so the model's own stand.
            spec = PipelineSpec(spec.settings.without("channels"), model, spec.baseline)
        baseline = opened(profile.baseline, Baseline.load)
        is_usable = profile.path.is_dir() and (baseline or not profile.baseline.exists())
        baseline_file = flags.baseline_file or (
            profile.baseline if is_usable and not flags.named else None
        )
        return cls(config, spec, baseline_file, models, tuple(problems), flags.named)

    def spec_for(self, kind: str) -> PipelineSpec | None:
        """With a model of this kind. One that the flags name goes first."""
        if self.named and self.named.model and self.named.model.kind == kind:
            return self.named
        if model := self.models.get(kind):
            return PipelineSpec(self.config.pipeline_settings().without("channels"), model)
        return None

"""What a profile has learned of its person: their models and their baseline."""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

from streamer.aid.profiles.profile import Profile
from streamer.base.errors import StreamerError
from streamer.core.cleaning.baseline import Baseline
from streamer.core.decoding.model import Model
from streamer.service.loadout import Loadout

log = logging.getLogger(__name__)

MODEL_KINDS = ("click", "p300")
T = TypeVar("T")


class Learned:
    """A damaged file is reported and left as it is, since nobody may be there to mend it."""

    def __init__(self, profile: Profile | None) -> None:
        """Give None until the profile has been picked: its files may be another person's."""
        self.models: dict[str, Model] = {}
        self.problems: list[str] = []
        self._baseline_file = None
        if profile:
            found = {kind: self._open(profile.model(kind), Model.load) for kind in MODEL_KINDS}
            self.models = {kind: one for kind, one in found.items() if one and one.kind == kind}
            is_sound = self._open(profile.baseline, Baseline.load) or not profile.baseline.exists()
            self._baseline_file = profile.baseline if is_sound and profile.path.is_dir() else None

    def loadout(self, named: Loadout, kind: str | None = None) -> Loadout:
        """With a model of this kind, or else the first. What the settings name goes before ours."""
        if named.model and kind in (None, named.model.kind):
            return named
        model = self.models.get(kind or next(iter(self.models), ""))
        baseline_file = named.baseline_file or (None if named.model else self._baseline_file)
        # A lesson has left out the channels that were dead, so the model's own stand.
        return Loadout(model, None if kind else named.baseline, baseline_file, bool(model))

    def _open(self, path: Path, load: Callable[[Path], T]) -> T | None:
        try:
            return load(path) if path.exists() else None
        except StreamerError as error:
            log.warning("%s", error)
            self.problems.append(str(error))
            return None

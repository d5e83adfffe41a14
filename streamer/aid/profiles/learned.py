"""What a profile has learned of its person: their models and their baseline."""

import logging
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import TypeVar

from streamer.aid.profiles.profile import Profile
from streamer.base.system.spares import load_or_spare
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
        self._baseline_file = self._baseline = None
        if profile:
            found = {kind: self._open(profile.model(kind), Model.load) for kind in MODEL_KINDS}
            self.models = {kind: one for kind, one in found.items() if one and one.kind == kind}
            known = len(self.problems)
            self._baseline = self._open(profile.baseline, Baseline.load)
            is_sound = len(self.problems) == known
            self._baseline_file = profile.baseline if is_sound and profile.path.is_dir() else None

    def loadout(self, named: Loadout, kind: str | None = None) -> Loadout:
        """With a model of this kind, or else the first. What the settings name goes before ours."""
        if named.model and kind in (None, named.model.kind):
            return named
        model = self.models.get(kind or next(iter(self.models), ""))
        baseline_file = named.baseline_file or (None if named.model else self._baseline_file)
        spare = None if baseline_file or model or named.model else self._baseline
        # A lesson has left out the channels that were dead, so the model's own stand.
        return Loadout(model, None if kind else named.baseline or spare, baseline_file, bool(model))

    def _open(self, path: Path, load: Callable[[Path], T]) -> T | None:
        loaded, problem = load_or_spare(path, load) if path.exists() else (None, "")
        if problem:
            log.warning("%s", problem)
            self.problems.append(problem)
        return loaded


def state_of_model(path: Path) -> str | None:
    """`trained` or `damaged`, or None if there is none."""
    try:
        return _state(path, path.stat().st_mtime_ns)
    except OSError:
        return None


@lru_cache(64)
def _state(path: Path, modified: int) -> str:
    return "trained" if load_or_spare(path, Model.load)[0] else "damaged"

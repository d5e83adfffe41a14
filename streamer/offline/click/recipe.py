"""What a click recipe returns, and how its candidates are compared."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.base.events import DecoderInput
from streamer.base.progress import Progress
from streamer.base.system.archive import Arrays
from streamer.core.cleaning.baseline import Baseline
from streamer.offline.click.runs import Steps

FALSE_STEP_SHARES = np.geomspace(0.003, 0.06, 8)


@dataclass(frozen=True)
class Fit:
    parameters: dict[str, Any]
    arrays: Arrays
    held_out: Floats  # each step's score, from a fit whose every choice was made without its block
    # Likewise (steps, ages): the scores for an attempt that began 0, 1, 2… steps before.
    by_age: Floats | None = None


class Recipe(ABC):
    name: ClassVar[str]  # as models store it
    method: ClassVar[str | None] = None  # its own cleaner, unless another is asked for
    reads_cleaned: ClassVar[bool] = True

    @abstractmethod
    def __init__(self, baseline: Baseline, live: Flags) -> None: ...

    @abstractmethod
    def keep(self, hop: DecoderInput) -> DecoderInput:
        """Reduce a step to what `fit` needs, since whole windows are large."""

    @abstractmethod
    def fit(self, steps: Steps, progress: Progress) -> Fit: ...


def separation(steps: Steps, scores: Floats, use: Flags) -> float:
    """The share of movements that peak above rest, averaged over strict thresholds.

    It is steadier than the hit rate at one threshold, and so better for choosing.
    """
    averaged = np.concatenate([trace.scores for trace in steps.traces(scores)])
    peaks = np.array([averaged[hit].max() for hit in steps.hit_steps() if use[hit].all()])
    thresholds = np.quantile(averaged[steps.rest & use], 1 - FALSE_STEP_SHARES)
    return float((peaks[:, None] > thresholds).sum() / max(peaks.size * thresholds.size, 1))

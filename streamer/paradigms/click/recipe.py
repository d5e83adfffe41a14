"""What a click recipe returns, and how its candidates are compared."""

from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.events import DecoderInput
from streamer.common.progress import Progress
from streamer.paradigms.click.runs import Steps
from streamer.system.archive import Arrays

FALSE_STEP_SHARES = np.geomspace(0.003, 0.06, 8)


@dataclass(frozen=True)
class Fit:
    parameters: dict[str, Any]
    arrays: Arrays
    held_out: Floats  # each step's score, from a fit that never saw its block


class Recipe(Protocol):
    def keep(self, hop: DecoderInput) -> DecoderInput: ...

    def fit(self, steps: Steps, progress: Progress) -> Fit: ...


def separation(steps: Steps, scores: Floats) -> float:
    """The share of movements that peak above rest, averaged over strict thresholds.

    It is steadier than the hit rate at one threshold, and so better for choosing.
    """
    traces = steps.traces(scores)
    at_rest = np.concatenate([trace.scores for trace in traces])[steps.rest]
    peaks = np.array(
        [
            trace.scores[(trace.times >= start) & (trace.times <= end) & trace.allowed].max(
                initial=-np.inf
            )
            for trace in traces
            for start, end in zip(trace.movements.start, trace.movements.hit_end, strict=True)
        ]
    )
    return float((peaks[:, None] > np.quantile(at_rest, 1 - FALSE_STEP_SHARES)).mean())

"""Running the live threshold over recorded scores."""

from collections.abc import Callable, Sequence

import numpy as np

from streamer.core.click.threshold import Calibration, Clicker
from streamer.offline.click.tally import Trace


def over_threshold(trace: Trace, calibration: Calibration, per_min: float) -> Trace:
    """With each score less the threshold that a decoder would have had, had it begun with it."""
    clicker = Clicker(calibration, per_min)
    return _played(trace, clicker, lambda score: score - clicker.threshold)


def as_heights(traces: Sequence[Trace], calibration: Calibration) -> list[Trace]:
    """With each score on the scale of the curve, for a decoder that has long been running."""
    clicker = Clicker(calibration, 0.0)
    for _ in range(2):
        heights = [_played(trace, clicker, clicker.height_of) for trace in traces]
    return heights


def _played(trace: Trace, clicker: Clicker, measure: Callable[[float], float]) -> Trace:
    gate, values = trace.allowed if trace.gate is None else trace.gate, []
    steps = zip(trace.scores.tolist(), gate.tolist(), trace.allowed.tolist(), strict=True)
    for score, is_open, allowed in steps:
        values.append(measure(score))
        clicker.step(score, is_open, not allowed)
    return trace._replace(scores=np.array(values))

"""The threshold that keeps the false clicks which get through at the allowed rate."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from streamer.decoding.model import Model
from streamer.paradigms.click.switch import threshold_for
from streamer.paradigms.click.tally import Trace

GATE_MEMORY_S, FIRST_GATE_MEMORY_S = 30.0, 5.0
LEAST_SHARE = 1 / 6  # or a gate that was shut for long would open on a burst of clicks
OVERHANG_S = 0.25  # a score that passed the threshold this long before the gate opened clicks too

# Scores are in standard deviations of rest.
LEVEL_MEMORY_S, FIRST_LEVEL_MEMORY_S, MOST_PULL = 20.0, 10.0, 2.0
ACTIVE, ACTIVE_BEFORE_S, ACTIVE_AFTER_S = 1.4, 0.75, 2.0


class IdleLevel:
    """The running mean of the scores, away from those that may be an attempt's."""

    def __init__(self, step_s: float) -> None:
        self._step_s, self._memory_s, self._calm_s = step_s, FIRST_LEVEL_MEMORY_S, math.inf
        self._waiting: deque[float] = deque()
        self.value = self._unseen_s = 0.0

    def follow(self, score: float) -> None:
        self._calm_s = 0.0 if score - self.value > ACTIVE else self._calm_s + self._step_s
        self._waiting.append(score)
        self._unseen_s += self._step_s
        # Scores that have not calmed for this long are no attempt, but a new level.
        if self._calm_s <= ACTIVE_AFTER_S and self._unseen_s < LEVEL_MEMORY_S:
            self._waiting.clear()
        elif len(self._waiting) * self._step_s > ACTIVE_BEFORE_S:
            self._memory_s = min(self._memory_s + self._step_s, LEVEL_MEMORY_S)
            pull = min(max(self._waiting.popleft() - self.value, -MOST_PULL), MOST_PULL)
            self.value += pull * self._step_s / self._memory_s
            self._unseen_s *= self._calm_s <= ACTIVE_AFTER_S


class Threshold:
    """A shut gate cannot click, so the less it is open, the lower this goes (Yong et al. 2012).

    The model's curve is for an open gate, and counts from the idle level.
    """

    def __init__(self, model: Model, per_min: float) -> None:
        self._curve, self.per_min = model.arrays["curve"], per_min
        self._step_s: float = model.parameters["step_s"]
        self._idle = IdleLevel(self._step_s) if model.parameters.get("follows_idle") else None
        self._share, self._memory_s, self._shut_s = 1.0, FIRST_GATE_MEMORY_S, math.inf

    @property
    def value(self) -> float:
        level = self._idle.value if self._idle else 0.0
        return level + threshold_for(self._curve, self.per_min / max(self._share, LEAST_SHARE))

    def follow(self, score: float, gate: bool) -> None:
        """Take a step that nothing blocks."""
        self._shut_s = 0.0 if gate else self._shut_s + self._step_s
        self._memory_s = min(self._memory_s + self._step_s, GATE_MEMORY_S)
        self._share += ((self._shut_s <= OVERHANG_S) - self._share) * self._step_s / self._memory_s
        if self._idle:
            self._idle.follow(score)


def over_threshold(trace: Trace, model: Model, per_min: float) -> Trace:
    """With each score less the threshold that the decoder would have had then."""
    threshold, values = Threshold(model, per_min), []
    gate = trace.allowed if trace.gate is None else trace.gate
    for score, is_open, allowed in zip(trace.scores, gate, trace.allowed, strict=True):
        values.append(threshold.value)
        if allowed:
            threshold.follow(float(score), bool(is_open))
    return trace._replace(scores=trace.scores - values)


def as_if_idle(traces: Sequence[Trace], step_s: float) -> list[Trace]:
    """The scores over the idle level, for someone who does nothing between rare movements.

    In a lesson the rest is low with the last movement's rebound, so it is raised towards 0,
    where centred features idle. Otherwise an idle person would get too many clicks.
    """
    at_rest = np.concatenate([trace.scores[trace.rest] for trace in traces])
    rebound, level, followed = max(-at_rest.mean(), 0.0), IdleLevel(step_s), []
    for score in (at_rest + rebound).tolist():  # so that it starts where it would settle
        level.follow(score)
    for trace in traces:
        scores = (trace.scores + rebound * trace.rest).tolist()
        for i, is_rest in enumerate(trace.rest.tolist()):
            score, scores[i] = scores[i], scores[i] - level.value
            if is_rest:
                level.follow(score)
        followed.append(trace._replace(scores=np.array(scores)))
    return followed

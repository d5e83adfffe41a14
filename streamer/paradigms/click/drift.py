"""Following the level and the spread of the scores, which drift within a day and between days."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from streamer.paradigms.click.tally import Trace

# Scores are in standard deviations of rest.
LEVEL_MEMORY_S, FIRST_LEVEL_MEMORY_S, MOST_PULL = 20.0, 10.0, 2.0
ACTIVE, ACTIVE_BEFORE_S, ACTIVE_AFTER_S = 1.4, 0.75, 2.0
SPREAD_MEMORY_S, FIRST_SPREAD_MEMORY_S, CHANGE_OVER_S = 30.0, 5.0, 0.75
MOST_CHANGE = 1.8  # times the usual one, so that attempts hardly count
LEAST_SPREAD = 0.6  # or scores that had gone flat would return with a burst of clicks


class IdleLevel:
    """The running mean of the scores, away from those that may be an attempt's."""

    def __init__(self, first: float, step_s: float) -> None:
        self._step_s, self._memory_s, self._calm_s = step_s, FIRST_LEVEL_MEMORY_S, math.inf
        self._waiting: deque[float] = deque()
        self.value, self._unseen_s = first, 0.0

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


class Spread:
    """How much the scores change in under a second, as a share of `usual`, which training found.

    Changes show the spread sooner than the scores do, and a slow rebound hardly adds to them.
    """

    def __init__(self, usual: float, step_s: float) -> None:
        self._usual, self._step_s, self._memory_s = usual, step_s, FIRST_SPREAD_MEMORY_S
        self._recent: deque[float] = deque(maxlen=_change_steps(step_s) + 1)
        self.value = 1.0

    def follow(self, score: float) -> None:
        self._recent.append(score)
        if len(self._recent) == self._recent.maxlen:
            change = min(abs(score - self._recent[0]) / self._usual, MOST_CHANGE * self.value)
            self._memory_s = min(self._memory_s + self._step_s, SPREAD_MEMORY_S)
            self.value += (change - self.value) * self._step_s / self._memory_s
            self.value = max(self.value, LEAST_SPREAD)


def usual_change(traces: Sequence[Trace], step_s: float) -> float:
    """The `usual` at which a `Spread` settles near 1 on these scores."""
    spread, values = Spread(_mean_change(traces, step_s), step_s), []
    for trace in traces:
        for score in trace.scores[trace.allowed].tolist():
            spread.follow(score)
            values.append(spread.value)
    return _mean_change(traces, step_s) * float(np.mean(values))


def _mean_change(traces: Sequence[Trace], step_s: float) -> float:
    lag = _change_steps(step_s)
    changes = np.concatenate([trace.scores[lag:] - trace.scores[:-lag] for trace in traces])
    return float(np.abs(changes).mean()) + 1e-9


def _change_steps(step_s: float) -> int:
    return max(1, round(CHANGE_OVER_S / step_s))

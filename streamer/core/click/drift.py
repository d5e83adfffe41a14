"""Following the level and the spread of the scores, which drift within a day and between days."""

from collections import deque
from typing import NamedTuple

import numpy as np

from streamer.base.arrays import Floats

LEVEL_MEMORY_S, SPREAD_MEMORY_S, FIRST_MEMORY_S = 10.0, 20.0, 5.0
CHANGE_OVER_S = 0.5
# These three are in spreads. They keep attempts, which raise the score, from counting for much.
MOST_FALL, MOST_RISE, CALM_UNDER = 2.0, 1.0, 1.1
MOST_CHANGE = 2.5  # times the present one
LEAST_SPREAD = 0.6  # or scores that had gone flat would return with a burst of clicks
HEAD_START = 0.3  # until the level is known, a missed click is better than a false one
SETTLING_PASSES = 5


class Usual(NamedTuple):
    """Where a `Drift` settled on the training's held-out scores."""

    level: float
    change: float


class Drift:
    """The spread is how much the scores change in half a second, as a share of the usual change.

    Changes show the spread sooner than the scores do, and a slow rebound hardly adds to them.
    """

    def __init__(self, usual: Usual, step_s: float) -> None:
        self._usual, self._step_s, self._age_s = usual, step_s, FIRST_MEMORY_S
        self._recent: deque[float] = deque(maxlen=round(CHANGE_OVER_S / step_s) + 1)
        self.level, self.spread = usual.level + HEAD_START, 1.0

    def follow(self, score: float) -> None:
        self._age_s += self._step_s
        self._recent.append(score)
        earlier = self._recent[0]
        is_calm = max(score, earlier) - self.level < CALM_UNDER * self.spread
        if is_calm and len(self._recent) == self._recent.maxlen:
            change = min(abs(score - earlier) / self._usual.change, MOST_CHANGE * self.spread)
            self.spread += (change - self.spread) * self._weight(SPREAD_MEMORY_S)
            self.spread = max(self.spread, LEAST_SPREAD)
        pull = min(max(score - self.level, -MOST_FALL * self.spread), MOST_RISE * self.spread)
        self.level += pull * self._weight(LEVEL_MEMORY_S)

    def _weight(self, memory_s: float) -> float:
        return self._step_s / min(self._age_s, memory_s)


def usual_in(scores: Floats, step_s: float) -> Usual:
    """With the change at which the spread settles at 1."""
    usual = Usual(0.0, float(scores.std()) + 1e-9)
    for _ in range(SETTLING_PASSES):
        drift, states = Drift(usual, step_s), []
        for score in scores.tolist():
            drift.follow(score)
            states.append((drift.level, drift.spread))
        level, spread = np.mean(states, axis=0).tolist()
        usual = Usual(level, usual.change * spread)
    return usual

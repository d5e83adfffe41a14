"""What the threshold of a model from release a89dcd0 follows. Its curve was calibrated on this."""

import math
from collections import deque

# Scores are in standard deviations of rest.
LEVEL_MEMORY_S, FIRST_LEVEL_MEMORY_S, MOST_PULL = 20.0, 10.0, 2.0
ACTIVE, ACTIVE_BEFORE_S, ACTIVE_AFTER_S = 1.4, 0.75, 2.0


class CalmLevel:
    """The running mean of the scores, away from those that may be an attempt's."""

    def __init__(self, step_s: float) -> None:
        self._step_s, self._memory_s, self._calm_s = step_s, FIRST_LEVEL_MEMORY_S, math.inf
        self._waiting: deque[float] = deque()
        self.level, self.spread, self._unseen_s = 0.0, 1.0, 0.0

    def follow(self, score: float) -> None:
        self._calm_s = 0.0 if score - self.level > ACTIVE else self._calm_s + self._step_s
        self._waiting.append(score)
        self._unseen_s += self._step_s
        # Scores that have not calmed for this long are no attempt, but a new level.
        if self._calm_s <= ACTIVE_AFTER_S and self._unseen_s < LEVEL_MEMORY_S:
            self._waiting.clear()
        elif len(self._waiting) * self._step_s > ACTIVE_BEFORE_S:
            self._memory_s = min(self._memory_s + self._step_s, LEVEL_MEMORY_S)
            pull = min(max(self._waiting.popleft() - self.level, -MOST_PULL), MOST_PULL)
            self.level += pull * self._step_s / self._memory_s
            self._unseen_s *= self._calm_s <= ACTIVE_AFTER_S

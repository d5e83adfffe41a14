"""The paper's average of the scores, and its debounce."""

from collections import deque

AVERAGE_S = 0.25
DEBOUNCE_S = 1.0


class Average:
    """Of the newest scores."""

    def __init__(self, step_s: float) -> None:
        self._recent: deque[float] = deque(maxlen=max(1, round(AVERAGE_S / step_s)))

    def __call__(self, score: float) -> float:
        self._recent.append(score)
        return sum(self._recent) / len(self._recent)


class Switch:
    """Clicks when the score is over the threshold, then rests.

    It is ready again once the debounce has passed and the score has been back under the
    threshold, so that one long movement, or a stuck score, gives one click.
    """

    def __init__(self, step_s: float) -> None:
        self._debounce_steps = round(DEBOUNCE_S / step_s)
        self._resting = 0
        self._released = True

    def step(self, pressed: bool, allowed: bool) -> bool:
        """An activation that is not allowed does not start the debounce."""
        self._released = self._released or not pressed
        if self._resting:
            self._resting -= 1
            return False
        if not (pressed and allowed and self._released):
            return False
        self._resting, self._released = self._debounce_steps, False
        return True

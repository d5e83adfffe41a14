"""From scores to clicks."""

from streamer.common.arrays import Floats

AVERAGE_S = 0.25
DEBOUNCE_S = 1.0


class Switch:
    """Clicks when the score is over the threshold, then rests.

    It is ready again once the debounce has passed and the score has been back under the
    threshold, so that one long movement, or a stuck score, gives one click.
    """

    def __init__(self, threshold: float, step_s: float) -> None:
        self.threshold = threshold
        self._debounce_steps = round(DEBOUNCE_S / step_s)
        self._resting = 0
        self._released = True

    def step(self, score: float, allowed: bool) -> bool:
        """An activation that is not allowed does not start the debounce."""
        pressed = score > self.threshold
        self._released = self._released or not pressed
        if self._resting:
            self._resting -= 1
            return False
        if not (pressed and allowed and self._released):
            return False
        self._resting, self._released = self._debounce_steps, False
        return True


def threshold_for(curve: Floats, false_clicks_per_min: float) -> float:
    """Look up a sensitivity in rows of (false clicks a minute, threshold)."""
    within = curve[curve[:, 0] <= false_clicks_per_min + 1e-9]
    return float((within[-1] if len(within) else curve[0])[1])

"""What the EEG says of a look: how much it resembles an attempt that began with the look."""

import math
import operator

from streamer.base.events import Evidence

# The share of meant looks with an attempt that shows. It follows the person, so that a model which
# has stopped working, or a person who has stopped trying, soon costs no time.
MOST_ATTEMPTS, LEAST_ATTEMPTS, ATTEMPTS_STEP = 0.9, 0.05, 0.1
PROMPT_SHARES = (0.6, 0.25, 0.15)  # of prompt attempts: as the gaze lands, or a step or two on
LATE_SHARE = 0.1  # of attempts, which begin at any time


class BrainEvidence:
    def __init__(self) -> None:
        self._attempts = MOST_ATTEMPTS
        self._look: float | None = None  # when it began
        self._prompt = self._odds = 1.0  # of an attempt as the gaze landed; of any

    def take(self, t: float, evidence: Evidence, look_began: float) -> None:
        if look_began != self._look:
            self._look, self._prompt = look_began, 1.0
        age, nats = round(max(t - look_began, 0) / evidence.step_s), evidence.nats
        if age < len(nats):
            odds = (math.exp(nats[max(age - delay, 0)]) for delay in range(len(PROMPT_SHARES)))
            self._prompt = sum(map(operator.mul, PROMPT_SHARES, odds))
        later = [math.exp(value) for value in nats[:age]] + [1.0] * (len(nats) - age)
        self._odds = (1 - LATE_SHARE) * self._prompt + LATE_SHARE * sum(later) / len(later)

    def nats(self, look_began: float) -> float:
        odds = self._odds if look_began == self._look else 1.0
        return math.log(self._attempts * odds + 1 - self._attempts)

    def selected(self, look_began: float) -> None:
        """The look was meant, which shows whether such looks come with an attempt."""
        if look_began == self._look:
            attempted = self._attempts * self._odds / math.exp(self.nats(look_began))
            moved = self._attempts + ATTEMPTS_STEP * (attempted - self._attempts)
            self._attempts = min(max(moved, LEAST_ATTEMPTS), MOST_ATTEMPTS)

"""The fused mode: a key is selected once the evidence that it is meant passes a bound.

Three kinds add up, in nats: how likely the key is here, how long the look has lasted, and how much
the EEG looks like an attempt that began with the look. With no EEG, the first two remain.
"""

import math
import operator
from collections.abc import Mapping, Sequence

from streamer.common.events import Evidence
from streamer.typing_aid.layouts import Key

PACES = range(1, 10)
SLOWEST_BOUND, PACE_STEP = 9.1, 0.5

# A look that is not meant is a search, which is soon over, or a thought, which may go on.
SEARCH_S, SEARCH_NATS_PER_S, THOUGHT_NATS_PER_S = 0.85, 7.0, 1.5
READING_SHARE = 0.5  # of such looks, on the words on offer
SHORTEST_S, LONGEST_S = 0.6, 4.5  # no key is too quick to read, or out of reach
LEAST_ODDS = -2.0
DESTRUCTIVE_NATS, DESTRUCTIVE_S = 0.7, 0.9  # more evidence, and a longer shortest look

# The share of meant looks with an attempt that shows. It follows the person, so that a model which
# has stopped working, or a person who has stopped trying, soon costs no time.
MOST_ATTEMPTS, LEAST_ATTEMPTS, ATTEMPTS_STEP = 0.9, 0.05, 0.1
PROMPT_SHARES = (
    0.6,
    0.25,
    0.15,
)  # of prompt attempts: begun as the gaze lands, or a step or two on
LATE_SHARE = 0.1  # of attempts, which begin at any time


def look_needed_s(nats: float, is_destructive: bool = False) -> float:
    """How long a look gives this much evidence."""
    beyond = nats - SEARCH_S * SEARCH_NATS_PER_S
    seconds = SEARCH_S + beyond / (THOUGHT_NATS_PER_S if beyond > 0 else SEARCH_NATS_PER_S)
    return min(max(seconds, shortest_look_s(is_destructive)), LONGEST_S)


def shortest_look_s(is_destructive: bool) -> float:
    return DESTRUCTIVE_S if is_destructive else SHORTEST_S


def look_nats(seconds: float) -> float:
    beyond = seconds - SEARCH_S
    return SEARCH_S * SEARCH_NATS_PER_S + beyond * (
        THOUGHT_NATS_PER_S if beyond > 0 else SEARCH_NATS_PER_S
    )


def pace_at(bound: float) -> float:
    return PACES[0] + (SLOWEST_BOUND - bound) / PACE_STEP


def bound_at(pace: float) -> float:
    return SLOWEST_BOUND - PACE_STEP * (pace - PACES[0])


def head_starts(keys: Sequence[Key], chances: Mapping[str, float]) -> dict[str, float]:
    """For a look that has just landed on each key, the log odds that it is meant."""
    n_words = sum(key.action == "word" for key in keys)
    anywhere = (1 - READING_SHARE * bool(n_words)) / len(keys)
    starts = {}
    for key in keys:
        stray = anywhere + (READING_SHARE / n_words if key.action == "word" else 0)
        chance = min(chances[key.id], 0.99)
        odds = max(math.log(chance / ((1 - chance) * stray)), LEAST_ODDS)
        starts[key.id] = odds - DESTRUCTIVE_NATS * key.is_destructive
    return starts


class BrainEvidence:
    """What the EEG says of the present look."""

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

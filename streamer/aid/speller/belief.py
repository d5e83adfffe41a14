"""Which key the person attends to, if any, from the scores of the flashes so far."""

import math

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.core.p300.response import log_odds_of

# A response's strength varies from letter to letter, as a share of the trained one.
GAINS, GAIN_CHANCES = np.array([[0.5], [1.0], [1.4]]), np.array([[0.3], [0.5], [0.2]])
# Somebody who is away may move or doze, which raises or scatters the scores of all flashes alike.
RISES, SPREADS = np.array([0.0, 0.4, 1.0, 0.5]), np.array([1.0, 1.0, 1.0, 2.5])
AWAY_CHANCES = np.array([0.7, 0.15, 0.07, 0.08])
TRUST = 0.85  # epochs overlap, and a key's neighbours draw some attention, so each counts for less
MOST_DEVIATIONS = 3.0  # beyond what is expected, so that one artefact chooses nothing
AWAY_AFTER_SELECTING, AWAY_AT_FIRST = 0.2, 0.9
TURNS_EVERY_S = 60.0  # somebody who is away turns to a key this often
LEVEL_MEMORY, SPREAD_MEMORY = 60, 20  # flashes


class Level:
    """Follows the mean and spread of non-target scores, which drift as the cap is worn."""

    def __init__(self) -> None:
        self._mean, self._variance, self._count = 0.0, 1.0, 10

    def standardise(self, deviations: float) -> float:
        return (deviations - self._mean) / self._spread

    def follow(self, surprise: float) -> None:
        """`surprise` is a standardised score, less what a response would explain."""
        self._count = min(self._count + 1, LEVEL_MEMORY)
        surprise = self._spread * min(max(surprise, -2 * MOST_DEVIATIONS), 2 * MOST_DEVIATIONS)
        self._mean += surprise / self._count
        self._variance += (surprise**2 - self._variance) / SPREAD_MEMORY

    @property
    def _spread(self) -> float:
        return math.sqrt(max(self._variance, 1.0))


class Belief:
    """A hidden Markov model: they attend to one key with some strength, or they are away.

    A score is the classifier's log likelihood ratio, for responses `separation` deviations strong.
    """

    def __init__(
        self, chances: Floats, separation: float, interval_s: float, level: Level, away: float
    ) -> None:
        self._prior = GAIN_CHANCES * chances / chances.sum()  # (gains, keys)
        self._attending, self._away = (1 - away) * self._prior, away * AWAY_CHANCES
        self._separation, self._strengths, self._level = separation, GAINS * separation, level
        self._turn = interval_s / TURNS_EVERY_S
        self.keys = self._prior.sum(axis=0)  # each one's chance, if they attend at all
        self.away = away

    def take(self, lit: Flags, score: float) -> None:
        separation, strengths, turning = self._separation, self._strengths, self._turn * self.away
        self._attending += turning * self._prior
        self._away = (1 - 2 * self._turn) * self._away + turning * AWAY_CHANCES
        value = self._level.standardise(score / separation + separation / 2)
        if not lit[self.keys.argmax()]:  # or among few keys the response would pass for drift
            self._level.follow(value - float(strengths[:, 0] @ self._attending[:, lit].sum(axis=1)))
        value = min(max(value, -MOST_DEVIATIONS), separation + MOST_DEVIATIONS)
        self._attending[:, lit] *= np.exp(TRUST * log_odds_of(strengths, value))
        self._away *= (np.exp((value**2 - ((value - RISES) / SPREADS) ** 2) / 2) / SPREADS) ** TRUST
        chances = self._attending.sum(axis=0)
        attending, away = float(chances.sum()), float(self._away.sum())
        self._attending /= attending + away
        self._away /= attending + away
        self.keys, self.away = chances / attending, away / (attending + away)

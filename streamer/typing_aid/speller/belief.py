"""Which key the person attends to, if any, from the scores of the flashes so far."""

import math

import numpy as np

from streamer.common.arrays import Flags, Floats

# A response's strength varies from letter to letter, as a share of the trained one.
GAINS, GAIN_CHANCES = np.array([[0.5], [1.0], [1.4]]), np.array([[0.3], [0.5], [0.2]])
TRUST = 0.85  # epochs overlap, and a key's neighbours draw some attention, so each counts for less
MOST_DEVIATIONS = 3.0  # beyond what is expected, so that one artefact chooses nothing
AWAY_AFTER_SELECTING, AWAY_AT_FIRST = 0.2, 0.9
TURNS_EVERY_S = 60.0  # somebody who is away turns to a key this often
LEVEL_MEMORY = 60  # flashes


class Level:
    """Follows the mean and spread of non-target scores, which drift as the headset is worn."""

    def __init__(self) -> None:
        self._mean, self._variance, self._count = 0.0, 1.0, 10

    def standardise(self, deviations: float, expected: float) -> float:
        """`expected` is how much of it a response would explain, on present belief."""
        spread = math.sqrt(max(self._variance, 1.0))
        value = (deviations - self._mean) / spread
        self._count = min(self._count + 1, LEVEL_MEMORY)
        surprise = spread * min(max(value - expected, -2 * MOST_DEVIATIONS), 2 * MOST_DEVIATIONS)
        self._mean += surprise / self._count
        self._variance += (surprise**2 - self._variance) / self._count
        return value


class Belief:
    """A hidden Markov model: they attend to one key with some strength, or they are away.

    A score is the classifier's log likelihood ratio, for responses `separation` deviations strong.
    """

    def __init__(
        self, chances: Floats, separation: float, interval_s: float, level: Level, away: float
    ) -> None:
        self._prior = GAIN_CHANCES * chances / chances.sum()  # (gains, keys)
        self._attending, self.away = (1 - away) * self._prior, away
        self._separation, self._strengths, self._level = separation, GAINS * separation, level
        self._turn = interval_s / TURNS_EVERY_S

    @property
    def keys(self) -> Floats:
        """Each key's chance, if they attend at all."""
        chances = self._attending.sum(axis=0)
        return np.asarray(chances / chances.sum())

    def take(self, lit: Flags, score: float) -> None:
        separation, strengths = self._separation, self._strengths
        away, turn = self.away, self._turn
        self._attending += turn * away * self._prior
        away *= 1 - turn
        expected = float(strengths[:, 0] @ self._attending[:, lit].sum(axis=1))
        value = self._level.standardise(score / separation + separation / 2, expected)
        value = min(max(value, -MOST_DEVIATIONS), separation + MOST_DEVIATIONS)
        self._attending[:, lit] *= np.exp(TRUST * strengths * (value - strengths / 2))
        total = float(self._attending.sum()) + away
        self._attending, self.away = self._attending / total, away / total

"""The default recipe's LDAs: one for the slow potential at each span, and one for each rhythm."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np
from scipy import linalg

from streamer.base.arrays import TINY, Flags, Floats
from streamer.core.click.movement import Triangle
from streamer.offline.click.runs import Contrasted

SLOW_SHRINKAGE, RHYTHM_SHRINKAGE = 0.06, 0.8
PRIOR_WEIGHT = 0.6  # of a fall in power over the hands' cortex, against what was learned


class Discriminant(ABC):
    """Of one block of centred features, (steps, features)."""

    def __init__(self, features: Floats) -> None:
        self.features, self._scatter = features, features.T @ features

    def weights(self, use: Flags) -> Floats:
        """A row for each span, or just one, learned from these steps. Scores have variance 1."""
        # The covariance of all steps gives the pooled one's direction, and serves every span.
        left_out, mean = self.features[~use], use @ self.features / use.sum()
        covariance = (self._scatter - left_out.T @ left_out) / use.sum() - np.outer(mean, mean)
        weights = self._direction(covariance, use)
        variances = np.vecdot(weights @ covariance, weights).clip(0) + TINY
        return np.asarray(weights / np.sqrt(variances)[:, None])

    @abstractmethod
    def _direction(self, covariance: Floats, use: Flags) -> Floats: ...


class SlowDiscriminant(Discriminant):
    def __init__(self, features: Floats, spans: Sequence[Contrasted]) -> None:
        super().__init__(features)
        self._spans = spans

    def _direction(self, covariance: Floats, use: Flags) -> Floats:
        differences = np.array([span.weights(use) for span in self._spans]) @ self.features
        return _solve(shrunk(covariance, SLOW_SHRINKAGE), differences)


class RhythmDiscriminant(Discriminant):
    """It learns where power falls from the whole movement, which is longer than any span.

    `levels` are each step's own log covariances, and `hands` the whitened `hand_patterns`.
    """

    def __init__(self, features: Floats, levels: Floats, held: Contrasted, hands: Floats) -> None:
        super().__init__(features)
        self._levels, self._held, self._triangle = levels, held, Triangle(len(hands))
        hands = _unit(hands.T).T
        self._prior = _unit(self._triangle.flatten(-hands @ hands.T))

    def _direction(self, covariance: Floats, use: Flags) -> Floats:
        difference = self._held.weights(use) @ self._levels
        learned = _unit(_solve(shrunk(covariance, RHYTHM_SHRINKAGE), difference[None]))
        both = self._triangle.unflatten(learned + PRIOR_WEIGHT * self._prior)
        # Keep the spatial filters whose power falls: movement desynchronises, the rest is noise.
        values, vectors = np.linalg.eigh(both)
        return self._triangle.flatten((vectors * np.minimum(values, 0)[:, None]) @ vectors.mT)


def shrunk(covariance: Floats, shrinkage: float) -> Floats:
    scale = np.trace(covariance) / len(covariance) + TINY
    result: Floats = (1 - shrinkage) * covariance + shrinkage * scale * np.eye(len(covariance))
    return result


def _solve(covariance: Floats, rows: Floats) -> Floats:
    return np.asarray(linalg.cho_solve(linalg.cho_factor(covariance), rows.T).T)


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / (np.linalg.norm(rows, axis=-1, keepdims=True) + TINY))

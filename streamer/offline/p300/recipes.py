"""The P300 classifiers. Each is fitted to (flashes, channels, points) and gives a `Scorer`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import linalg

from streamer.base.arrays import Flags, Floats
from streamer.base.labels import canonical
from streamer.core.decoding.lda import Linear, fit_lda
from streamer.core.dsp.robust import MAD_PER_SIGMA
from streamer.core.p300.scorer import Scorer, rereference
from streamer.core.p300.tangent import TangentSpace, map_eigenvalues, stacked_covariances
from streamer.offline.learning.stepwise import stepwise_path

WINSOR_PERCENTILES = (10, 90)
MOST_STEPWISE = 60
MASTOIDS = ({"M1", "M2"}, {"A1", "A2"})
CLIP_DEVIATIONS = 4.0
N_XDAWN = 2
MOST_COMPONENTS = 16  # bounds the space-time covariance on large caps
LEAST_GAIN = 0.01  # a response below the noise still points somewhere


class Recipe(NamedTuple):
    epoch_s: float
    fit: Callable[[Floats, Flags, Sequence[str]], Scorer]


def _fit_published(
    classify: Callable[[Floats, Flags], Linear], waves: Floats, target: Flags, labels: Sequence[str]
) -> Scorer:
    """Alhaddad et al. 2014: re-reference to the mastoids, winsorise, and scale to ±1."""
    names = [canonical(label) for label in labels]
    pair = next((pair for pair in MASTOIDS if pair < set(names)), set())
    reference = np.array([0.5 * (name in pair) for name in names])
    waves = rereference(waves, reference)
    limits = np.percentile(waves, WINSOR_PERCENTILES, axis=(0, 2))[..., None]
    centre, radius = limits.mean(axis=0), np.ptp(limits, axis=0) / 2 + 1e-9
    scaled = (np.clip(waves, *limits) - centre) / radius
    linear = classify(scaled.reshape(len(waves), -1), target)
    weights = linear.weights.reshape(waves.shape[1:]) / radius
    return Scorer(reference, limits, weights, linear.bias - float((weights * centre).sum()))


def fit_blda(features: Floats, target: Flags) -> Linear:
    """Bayesian LDA: regress the class, with the ridge that maximises the evidence."""
    from sklearn.linear_model import BayesianRidge

    classes = np.where(target, 1 / target.mean(), -1 / (1 - target.mean()))
    ridge = BayesianRidge().fit(features, classes)
    return Linear(ridge.coef_, float(ridge.intercept_))


def _stepwise_lda(features: Floats, target: Flags) -> Linear:
    *_, chosen = stepwise_path(features, target, min(MOST_STEPWISE, len(features) // 4))
    lda, weights = fit_lda(features[:, chosen], target), np.zeros(features.shape[1])
    weights[chosen] = lda.weights
    return Linear(weights, lda.bias)


def _linear_svm(features: Floats, target: Flags) -> Linear:
    from sklearn.svm import SVC

    svm = SVC(kernel="linear", C=1.0).fit(features, target)
    return Linear(svm.coef_[0], float(svm.intercept_[0]))


def _clipping(waves: Floats) -> tuple[Scorer, Floats]:
    """A scorer that only clips artefacts, and the waveforms that it leaves."""
    limit = CLIP_DEVIATIONS * np.median(np.abs(waves), axis=(0, 2))[:, None] / MAD_PER_SIGMA
    blank = Scorer(np.zeros(len(limit)), np.array([-limit, limit]), np.zeros(waves.shape[1:]), 0.0)
    return blank, np.clip(waves, -limit, limit)


def _xdawn(waves: Floats, target: Flags) -> tuple[Floats, Floats]:
    """Filters that whiten the noise, strongest response first, and that response through them."""
    means = waves[target].mean(axis=0), waves[~target].mean(axis=0)
    noise = waves - np.where(target[:, None, None], *means)
    values, vectors = np.linalg.eigh(
        np.tensordot(noise, noise, ((0, 2), (0, 2))) / noise[:, 0].size
    )
    real = values > 1e-8 * values[-1]  # a common reference or a duplicate removes a dimension
    whitener = (vectors[:, real] / np.sqrt(values[real])).T
    directions = np.linalg.svd(whitener @ (means[0] - means[1]), full_matrices=False)[0]
    filters = directions.T[:MOST_COMPONENTS] @ whitener
    return filters, filters @ (means[0] - means[1])


def _stationary_covariance(noise: Floats) -> Floats:
    """Shrink the space-time covariance, then let it depend on the lag alone: block Toeplitz."""
    from sklearn.covariance import ledoit_wolf

    _, n_rows, n_points = noise.shape
    covariance = ledoit_wolf(noise.reshape(len(noise), -1), assume_centered=True)[0]
    blocks = covariance.reshape(n_rows, n_points, n_rows, n_points)
    # Dividing every lag by the same count tapers the long ones, and keeps it positive definite.
    lags = [np.trace(blocks, lag, 1, 3) / n_points for lag in range(1 - n_points, n_points)]
    first, second = np.ogrid[:n_points, :n_points]
    stationary = np.array(lags)[second - first + n_points - 1].transpose(2, 0, 3, 1)
    return np.asarray(stationary.reshape(covariance.shape))


def _fit_toeplitz(waves: Floats, target: Flags, labels: Sequence[str]) -> Scorer:
    """LDA for stationary noise, with each component of the response shrunk by its own noise."""
    blank, waves = _clipping(waves)
    filters, response = _xdawn(waves, target)
    noise = filters @ (waves - waves[~target].mean(axis=0)) - target[:, None, None] * response
    chance = 1 / target.sum() + 1 / (~target).sum()  # the variance of a difference of means
    gain = np.maximum(1 - chance / (np.mean(response**2, axis=1) + 1e-30), LEAST_GAIN)
    covariance = _stationary_covariance(noise)
    solved = linalg.solve(covariance, (gain[:, None] * response).ravel(), assume_a="sym")
    weights = filters.T @ solved.reshape(response.shape)
    return replace(blank, weights=weights, bias=-float((weights * waves.mean(axis=0)).sum()))


def _fit_tangent(waves: Floats, target: Flags, labels: Sequence[str]) -> Scorer:
    from sklearn.linear_model import LogisticRegression

    blank, waves = _clipping(waves)
    filters, response = (part[:N_XDAWN] for part in _xdawn(waves, target))
    prototype = response / (response.std() + 1e-30)
    logs = map_eigenvalues(stacked_covariances(waves, filters, prototype), np.log)
    whitener = map_eigenvalues(logs.mean(axis=0), lambda values: np.exp(-values / 2))
    space = TangentSpace(filters, prototype, whitener)
    logistic = LogisticRegression(max_iter=1000).fit(space(waves), target)
    return replace(blank, bias=float(logistic.intercept_[0]), tangent=(space, logistic.coef_[0]))


def _fit_blend(waves: Floats, target: Flags, labels: Sequence[str]) -> Scorer:
    """The sum of the last two, each scaled to unit variance."""
    scorers = [fit(waves, target, labels) for fit in (_fit_toeplitz, _fit_tangent)]
    linear, tangent = (scorer.scaled(1 / (scorer(waves).std() + 1e-30)) for scorer in scorers)
    return replace(linear, bias=linear.bias + tangent.bias, tangent=tangent.tangent)


RECIPES = {
    "blend": Recipe(0.8, _fit_blend),
    "toeplitz": Recipe(0.8, _fit_toeplitz),
    "xdawn": Recipe(0.8, _fit_tangent),
    "paper": Recipe(1.0, partial(_fit_published, fit_blda)),
    "swlda": Recipe(1.0, partial(_fit_published, _stepwise_lda)),
    "svm": Recipe(1.0, partial(_fit_published, _linear_svm)),
}
DEFAULT_RECIPE = "blend"

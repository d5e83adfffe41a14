"""The default click recipe: one LDA for each block of features, stacked into a single one.

Blocked validation chooses the training span, each block's shrinkage and weight (which may be 0),
and whether the decoder reads the cleaned signal.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg, optimize

from streamer.cleaning.baseline import Baseline
from streamer.common.arrays import Flags, Floats
from streamer.common.events import DecoderInput
from streamer.common.progress import Progress
from streamer.paradigms.click.movement import MovementFeatures, Triangle, decoder_input
from streamer.paradigms.click.recipe import Fit
from streamer.paradigms.click.runs import Steps
from streamer.paradigms.click.whitening import TINY, fit_whiteners

N_BLOCKS = 8
SPAN_S = 0.25
SETTLED_S = 0.5  # from this long after the hit span, a held movement counts as rest
# The first of each is the usual one. Validation is noisy, so another must beat it by the margin.
SLOW_SHRINKAGES, RHYTHM_SHRINKAGES = (0.1, 0.02, 0.5), (0.8, 0.4, 0.97)
MARGIN = 1.1
STACK_SHRINKAGE = 0.8


@dataclass(frozen=True)
class _Candidate:
    fit: Fit
    separation: float  # held out, in standard deviations of rest


class DefaultRecipe:
    def __init__(self, baseline: Baseline, live: Flags) -> None:
        self._sfreq, self._live = baseline.sfreq, live

    def keep(self, hop: DecoderInput) -> DecoderInput:
        return replace(hop, window=hop.window[:, :0].copy())

    def fit(self, steps: Steps, progress: Progress) -> Fit:
        plain = self._fit_input(steps, cleaned=False)
        progress(0.5)
        if all(np.array_equal(hop.clean, hop.filtered) for run in steps.runs for hop in run.hops):
            return plain.fit
        cleaned = self._fit_input(steps, cleaned=True)
        return (cleaned if cleaned.separation > MARGIN * plain.separation else plain).fit

    def _fit_input(self, steps: Steps, cleaned: bool) -> _Candidate:
        inputs = [[decoder_input(hop, cleaned) for hop in run.hops] for run in steps.runs]
        alive = fit_whiteners([np.hstack(run)[self._live] for run in inputs], self._sfreq)
        whiteners = np.zeros((*alive.shape[:2], len(self._live)))
        whiteners[..., self._live] = alive
        rows: list[Floats] = []
        for run in inputs:
            extract = MovementFeatures(whiteners, self._sfreq, steps.step_s)
            rows += map(extract, run)
        features = np.array(rows)
        centre = features.mean(axis=0)
        parts = np.split(features - centre, np.cumsum(extract.block_sizes)[:-1], axis=1)
        triangle = Triangle(whiteners.shape[1])
        blocks = [_Block(part, steps, triangle if i else None) for i, part in enumerate(parts)]
        weights, held_out, separation = _choose(blocks, steps)
        parameters = {"bias": float(-centre @ weights), "cleaned": cleaned}
        return _Candidate(
            Fit(parameters, {"whiteners": whiteners, "weights": weights}, held_out), separation
        )


def _spans(steps: Steps) -> Flags:
    """(spans, steps): where the positive examples could be taken from."""
    early, late = steps.hit_span_s
    starts = np.arange(late - SPAN_S - steps.step_s, early + SPAN_S, -steps.step_s)
    spans = np.array([steps.following(start, start + SPAN_S - 1e-3) for start in starts])
    return spans[spans.any(axis=1)]


class _Block:
    """One block's discriminants and held-out scores, for every shrinkage and span."""

    def __init__(self, features: Floats, steps: Steps, triangle: Triangle | None) -> None:
        self._features, self._triangle = features, triangle
        self._positive = _spans(steps)
        self._negative = steps.usable & ~steps.following(
            steps.hit_span_s[0], steps.hit_span_s[1] + SETTLED_S
        )
        self._scatter = features.T @ features
        self.weights = np.array(list(self._discriminants(np.ones(len(features), bool))))
        self.held_out = np.zeros((*self.weights.shape[:2], len(features)))
        for train, block in steps.folds(N_BLOCKS):
            self.held_out[..., block] = (
                np.array(list(self._discriminants(train))) @ features[block].T
            )

    def _discriminants(self, use: Flags) -> Iterator[Floats]:
        """For each shrinkage, (spans, features), scaled to scores of unit variance."""
        # The covariance of all steps gives the pooled one's direction, and serves every span.
        left_out, mean = self._features[~use], use @ self._features / use.sum()
        covariance = (self._scatter - left_out.T @ left_out) / use.sum() - np.outer(mean, mean)
        positive, negative = self._positive & use, self._negative & use
        contrast = positive / np.maximum(positive.sum(axis=1), 1)[:, None] - negative / max(
            negative.sum(), 1
        )
        differences = contrast @ self._features
        for shrinkage in RHYTHM_SHRINKAGES if self._triangle else SLOW_SHRINKAGES:
            factor = linalg.cho_factor(_shrunk(covariance, shrinkage))
            weights = linalg.cho_solve(factor, differences.T).T
            if self._triangle:
                weights = _falls_only(weights, self._triangle)
            yield (
                weights / np.sqrt(np.vecdot(weights @ covariance, weights).clip(0) + TINY)[:, None]
            )

    def best_shrinkage(self, span: int, active: Flags, rest: Flags) -> int:
        scores = self.held_out[:, span]
        shift = scores[:, active].mean(axis=1) - scores[:, rest].mean(axis=1)
        separation = shift / (scores[:, rest].std(axis=1) + TINY)
        best = int(separation.argmax())
        return best if separation[best] > MARGIN * abs(separation[0]) else 0


def _choose(blocks: list[_Block], steps: Steps) -> tuple[Floats, Floats, float]:
    """Return the final weights, their held-out scores and the separation of those."""
    spans = _spans(steps)
    usual = np.stack([block.held_out[0] for block in blocks], axis=-1)
    span = int(
        np.argmax(
            [_stack(s, active, steps.rest)[1] for s, active in zip(usual, spans, strict=True)]
        )
    )
    chosen = [(block, block.best_shrinkage(span, spans[span], steps.rest)) for block in blocks]
    scores = np.column_stack([block.held_out[i, span] for block, i in chosen])
    mix, separation = _stack(scores, spans[span], steps.rest)
    weights = [
        block.weights[i, span] * share for (block, i), share in zip(chosen, mix, strict=True)
    ]
    return np.concatenate(weights), scores @ mix, separation


def _stack(scores: Floats, active: Flags, rest: Flags) -> tuple[Floats, float]:
    """Weigh the blocks' held-out scores by an LDA whose weights cannot be negative."""
    difference = scores[active].mean(axis=0) - scores[rest].mean(axis=0)
    root = linalg.cholesky(_shrunk(np.cov(scores[rest].T), STACK_SHRINKAGE))
    mix = optimize.nnls(root, linalg.solve_triangular(root, difference, trans="T"))[0]
    if not mix.any():  # nothing works, and the report will say so
        mix = np.ones_like(mix)
    mix /= np.std(scores[rest] @ mix) + TINY
    return mix, float(difference @ mix)


def _shrunk(covariance: Floats, shrinkage: float) -> Floats:
    scale = np.trace(covariance) / len(covariance) + TINY
    shrunk: Floats = (1 - shrinkage) * covariance + shrinkage * scale * np.eye(len(covariance))
    return shrunk


def _falls_only(weights: Floats, triangle: Triangle) -> Floats:
    """Keep the spatial filters whose power falls: movement desynchronises, the rest is noise."""
    values, vectors = np.linalg.eigh(triangle.unflatten(weights))
    return triangle.flatten((vectors * np.minimum(values, 0)[:, None]) @ vectors.mT)

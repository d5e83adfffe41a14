"""The default click recipe: one LDA for each block of features, stacked into a single one.

Blocked validation chooses the training span and each block's weight, which may be 0.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import linalg, optimize

from streamer.base.arrays import TINY, Flags, Floats, Ints
from streamer.base.events import DecoderInput
from streamer.base.progress import Progress, part_of
from streamer.core.cleaning.baseline import Baseline
from streamer.core.click.movement import CONTRASTS, RHYTHMS_HZ, MovementFeatures
from streamer.offline.click.anatomy import eye_patterns, hand_patterns
from streamer.offline.click.discriminants import (
    Discriminant,
    RhythmDiscriminant,
    SlowDiscriminant,
    shrunk,
)
from streamer.offline.click.recipe import Fit, Recipe
from streamer.offline.click.runs import Contrasted, Steps
from streamer.offline.click.tally import attempt_delay_s
from streamer.offline.click.whitening import fit_whiteners

N_BLOCKS = 8
SPAN_S = 0.25
CLICK_BLOCKS = 1 + len(RHYTHMS_HZ)  # the brief contrasts serve only the evidence
STACK_SHRINKAGE = 0.4
HEAD_START = (
    0.2  # each block's, in standard deviations: validation is too noisy to drop one lightly
)


class DefaultRecipe(Recipe):
    name = "default-2"
    reads_cleaned = False

    def __init__(self, baseline: Baseline, live: Flags) -> None:
        self._sfreq, self._live = baseline.sfreq, live
        self._labels = [baseline.labels[i] for i in np.flatnonzero(live)]

    def keep(self, hop: DecoderInput) -> DecoderInput:
        nothing = hop.window[:, :0].copy()
        return replace(hop, window=nothing, clean=nothing, filtered=nothing)

    def fit(self, steps: Steps, progress: Progress) -> Fit:
        signals = [np.hstack([hop.wideband for hop in run.hops])[self._live] for run in steps.runs]
        alive = fit_whiteners(signals, self._sfreq, eye_patterns(self._labels))
        whiteners = np.zeros((*alive.shape[:2], len(self._live)))
        whiteners[..., self._live] = alive
        features, levels = self._extract(steps, whiteners)
        progress(0.5)

        centre, spans = features.mean(axis=0), _spans(steps)
        features -= centre
        slow, *rhythms = np.split(
            features, -np.arange(2 * len(levels), 0, -1) * levels[0].shape[1], axis=1
        )
        held, hands = steps.held_movements(), alive[1:-1] @ hand_patterns(self._labels)
        blocks: list[Discriminant] = [SlowDiscriminant(slow, spans)]
        blocks += [
            RhythmDiscriminant(rhythm, levels[i % len(levels)], held, hands[i % len(levels)])
            for i, rhythm in enumerate(rhythms)
        ]
        stacker, ages = _Stacker(blocks, spans, steps), _span_at_each_age(steps)
        held_out = np.zeros((len(features), 1 + len(ages)))
        for fold, (_, part) in enumerate(stacker.folds):
            held_out[part] = features[part] @ stacker.weights([fold], ages).T
            part_of(progress, 0.5, 0.5)((fold + 1) / len(stacker.folds))
        weights = stacker.weights([], ages)
        biases = -weights @ centre
        arrays = {"whiteners": whiteners, "weights": weights[0]}
        arrays |= {"age_weights": weights[1:], "age_biases": biases[1:]}
        return Fit({"bias": float(biases[0])}, arrays, held_out[:, 0], held_out[:, 1:])

    def _extract(self, steps: Steps, whiteners: Floats) -> tuple[Floats, list[Floats]]:
        """Every step's features, and each rhythm's log covariances."""
        features, levels = [], []
        for run in steps.runs:
            extract = MovementFeatures(whiteners, self._sfreq, steps.step_s, CONTRASTS[self.name])
            own = []
            for hop in run.hops:
                features.append(extract(hop.wideband))
                own.append(extract.rhythms)
            levels.append(own - np.mean(own, axis=0))  # runs may be days apart
        return np.array(features), np.split(np.vstack(levels), len(RHYTHMS_HZ), axis=1)


def _span_starts_s(steps: Steps) -> Floats:
    """Where the positive examples could be taken from, latest first."""
    early, late = steps.hit_span_s
    return np.arange(late - SPAN_S - min(steps.step_s, SPAN_S), early + SPAN_S, -steps.step_s)


def _spans(steps: Steps) -> list[Contrasted]:
    return [steps.contrasted(start, start + SPAN_S - 1e-3) for start in _span_starts_s(steps)]


def _span_at_each_age(steps: Steps) -> Ints:
    """For an attempt that began 0, 1, 2… steps ago, the nearest span."""
    span_ages_s = _span_starts_s(steps) + SPAN_S / 2 - attempt_delay_s(steps.is_cued)
    ages_s = np.arange(0, span_ages_s[0] + steps.step_s / 2, steps.step_s)
    nearest: Ints = np.abs(ages_s[:, None] - span_ages_s).argmin(axis=1)
    return nearest


class _Stacker:
    """Makes all the choices, and can do so without any one fold, for an honest estimate."""

    def __init__(self, blocks: list[Discriminant], spans: list[Contrasted], steps: Steps) -> None:
        self._blocks, self._spans, self._rest = blocks, spans, steps.rest
        self.folds = list(steps.folds(N_BLOCKS))
        self._learned: dict[frozenset[int], list[Floats]] = {}

    def weights(self, without: Sequence[int], spans: Ints) -> Floats:
        """The click's weights, and then a row for each of these spans.

        Nothing about the folds `without` has any part in them.
        """
        scores = np.zeros((len(self._spans), len(self._rest), len(self._blocks)))
        for fold, (_, part) in enumerate(self.folds):
            for column, weights in enumerate(self._learn([*without, fold])):
                scores[:, part, column] = weights @ self._blocks[column].features[part].T
        use = self._use(without)
        differences = [
            span.weights(use) @ own for span, own in zip(self._spans, scores, strict=True)
        ]

        def stacked(span: int, n_blocks: int) -> tuple[float, Floats]:
            difference = differences[span][:n_blocks]
            mix = np.zeros(len(self._blocks))
            mix[:n_blocks] = _stack(difference, scores[span, self._rest & use, :n_blocks])
            shares = zip(self._learn(without), mix, strict=True)
            weights = np.concatenate([rows[span % len(rows)] * share for rows, share in shares])
            return float(difference @ mix[:n_blocks]), weights

        clicks = [stacked(span, CLICK_BLOCKS) for span in range(len(self._spans))]
        best = max(clicks, key=lambda candidate: candidate[0])[1]
        return np.array([best, *(stacked(span, len(self._blocks))[1] for span in spans.tolist())])

    def _use(self, without: Sequence[int]) -> Flags:
        trains = [self.folds[fold][0] for fold in without]
        return np.asarray(np.all([np.ones(len(self._rest), bool), *trains], axis=0))

    def _learn(self, without: Sequence[int]) -> list[Floats]:
        if (key := frozenset(without)) not in self._learned:
            self._learned[key] = [block.weights(self._use(without)) for block in self._blocks]
        return self._learned[key]


def _stack(difference: Floats, at_rest: Floats) -> Floats:
    """Weigh the blocks by an LDA whose weights cannot be negative."""
    root = linalg.cholesky(shrunk(np.cov(at_rest.T), STACK_SHRINKAGE))
    mix = optimize.nnls(root, linalg.solve_triangular(root, difference + HEAD_START, trans="T"))[0]
    if not mix.any():  # nothing works, and the report will say so
        mix = np.ones_like(mix)
    return np.asarray(mix / (np.std(at_rest @ mix) + TINY))

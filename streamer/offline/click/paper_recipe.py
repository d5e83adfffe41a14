"""The paper's click recipe: bipolar power, stepwise selection and LDA (Yong et al. 2012)."""

from dataclasses import replace
from functools import cache

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.base.events import DecoderInput
from streamer.base.progress import Progress
from streamer.core.cleaning.baseline import Baseline
from streamer.core.click.bipolar import bipolar_power, choose_pairs
from streamer.core.decoding.lda import Linear, fit_lda
from streamer.offline.click.recipe import Fit, Recipe, separation
from streamer.offline.click.runs import Steps
from streamer.offline.learning.stepwise import stepwise_path

SIZES = (5, 10, 20, 40, 80, 140)  # the paper kept 80 to 140 features, from far more data
SPAN_S = 0.75
TOP_FEATURES = 30


class PaperRecipe(Recipe):
    name = "paper"
    method = "aswtd"

    def __init__(self, baseline: Baseline, live: Flags) -> None:
        alive = np.append(np.flatnonzero(live), -1)
        self._pairs = alive[choose_pairs([baseline.labels[i] for i in alive[:-1]])]
        self._sfreq = baseline.sfreq

    def keep(self, hop: DecoderInput) -> DecoderInput:
        return replace(hop, window=bipolar_power(hop.window, self._pairs, self._sfreq))

    def fit(self, steps: Steps, progress: Progress) -> Fit:
        features = np.array([hop.window for run in steps.runs for hop in run.hops])
        earliest, latest = steps.hit_span_s
        spans = [
            steps.following(end - SPAN_S, end)
            for end in np.arange(earliest + SPAN_S, latest + 0.01, 0.25)
        ]
        folds, held_out = list(steps.folds()), np.zeros(len(features))

        @cache
        def learn(without: frozenset[int]) -> list[Linear]:
            use = np.all([steps.usable, *(folds[fold][0] for fold in without)], axis=0)
            return _fit_sizes(features, steps.rest & use, [span & use for span in spans], SIZES)

        def choose(without: frozenset[int], use: Flags) -> Linear:
            scores = np.zeros((len(SIZES), len(features)))
            for fold, (_, part) in enumerate(folds):
                scores[:, part] = [lda(features[part]) for lda in learn(without | {fold})]
            best = int(np.argmax([separation(steps, row, use) for row in scores]))
            # To a common scale, or one threshold could not serve every choice.
            lda, at_rest = learn(without)[best], scores[best, steps.rest & use]
            spread = float(at_rest.std()) + 1e-12
            return Linear(lda.weights / spread, (lda.bias - float(at_rest.mean())) / spread)

        for fold, (train, part) in enumerate(folds):
            held_out[part] = choose(frozenset({fold}), train)(features[part])
            progress((fold + 1) / len(folds))
        lda = choose(frozenset(), steps.usable)
        return Fit(
            parameters={"bias": lda.bias, "n_features": int(np.count_nonzero(lda.weights))},
            arrays={"pairs": self._pairs, "weights": lda.weights},
            held_out=held_out,
        )


def _fit_sizes(
    features: Floats, rest: Flags, spans: list[Flags], sizes: tuple[int, ...]
) -> list[Linear]:
    """One discriminant for each size, on the span after the marker that differs most from rest."""
    if not (rest.any() and np.any(spans)):  # too little is left, two blocks down
        return [Linear(np.zeros(features.shape[1]), 0.0)] * len(sizes)
    mean, spread = features[rest].mean(axis=0), features[rest].std(axis=0) + 1e-9

    def contrast(span: Flags) -> float:
        shifts = ((features[span].mean(axis=0) - mean) / spread) ** 2
        return float(np.sort(shifts)[-TOP_FEATURES:].sum())

    active = max((span for span in spans if span.any()), key=contrast)
    examples, positive = features[rest | active], active[rest | active]
    path = list(stepwise_path(examples, positive, most=max(sizes)))
    fitted = []
    for size in sizes:
        chosen = next((step for step in path if len(step) >= size), path[-1])
        lda, weights = fit_lda(examples[:, chosen], positive), np.zeros(features.shape[1])
        weights[chosen] = lda.weights
        fitted.append(Linear(weights, lda.bias))
    return fitted

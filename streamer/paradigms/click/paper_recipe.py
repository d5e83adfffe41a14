"""The paper's click recipe: bipolar power, stepwise selection and LDA (Yong et al. 2012)."""

from dataclasses import replace

import numpy as np

from streamer.cleaning.baseline import Baseline
from streamer.common.arrays import Flags, Floats
from streamer.common.events import DecoderInput
from streamer.common.progress import Progress
from streamer.decoding.lda import Linear, fit_lda
from streamer.decoding.stepwise import stepwise_path
from streamer.paradigms.click.bipolar import bipolar_power, choose_pairs
from streamer.paradigms.click.recipe import Fit, separation
from streamer.paradigms.click.runs import Steps

SIZES = (5, 10, 20, 40, 80, 140)  # the paper kept 80 to 140 features, from far more data
SPAN_S = 0.75
TOP_FEATURES = 30


class PaperRecipe:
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
        held_out, folds = np.zeros((len(SIZES), len(features))), list(steps.folds())
        for done, (train, block) in enumerate(folds):
            for row, lda in enumerate(
                _fit_sizes(features, steps.rest & train, [s & train for s in spans], SIZES)
            ):
                held_out[row, block] = lda(features[block])
            progress((done + 1) / (len(folds) + 1))
        best = int(np.argmax([separation(steps, scores) for scores in held_out]))
        (lda,) = _fit_sizes(features, steps.rest, spans, SIZES[best : best + 1])
        return Fit(
            parameters={"bias": lda.bias, "n_features": int(np.count_nonzero(lda.weights))},
            arrays={"pairs": self._pairs, "weights": lda.weights},
            held_out=held_out[best],
        )


def _fit_sizes(
    features: Floats, rest: Flags, spans: list[Flags], sizes: tuple[int, ...]
) -> list[Linear]:
    """One discriminant for each size, on the span after the marker that differs most from rest."""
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

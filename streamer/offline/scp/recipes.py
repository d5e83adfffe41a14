"""The SCP classifiers. Each makes its own choices by leave-one-out on the trials it is given."""

from collections.abc import Callable
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np
from scipy import special

from streamer.base.arrays import Floats, Ints
from streamer.core.decoding.kernels import log_kernel, pnn_support, ridge_path
from streamer.core.scp.classifier import Classifier, Selection
from streamer.offline.learning.fisher import fisher_distance

RIDGE_WIDTHS = (0.7, 1.3, 2.2, 4.0)
RIDGES = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0)
PNN_WIDTHS = tuple(np.geomspace(0.05, 2, 17).tolist())
N_MEANS, N_ENERGIES = 2, 15
MOST_LEVEL_UV = 100.0  # beyond this, a trial's mean is the electrode's offset and not the brain's


class Recipe(NamedTuple):
    features: str
    fit: Callable[[Floats, Ints], Classifier]


def _fit_ridge(features: Floats, classes: Ints) -> Classifier:
    """Kernel ridge regression on (trials, channels, features), whose first feature is the level."""
    every = np.arange(features[0].size).reshape(features.shape[1:])
    # An offset holds for one sitting, so it would pass validation and fail the next day.
    has_offsets = np.abs(np.median(features[..., 0], axis=0)).max() > MOST_LEVEL_UV
    column_sets = [every[:, 1:]] if has_offsets else [every, every[:, 1:]]
    members = np.eye(classes.max() + 1)[classes]
    targets, balance = 2 * members - 1, 1 / members.sum(axis=0)[classes]
    candidates = []
    for columns, width in product(column_sets, RIDGE_WIDTHS):
        selection = Selection.fit(features, columns.ravel())
        examples = selection(features)
        for weights, left_out in ridge_path(log_kernel(examples, examples, width), targets, RIDGES):
            loss = balance @ (np.maximum(1 - targets * left_out, 0) ** 2).sum(axis=1)
            candidates.append((loss, Classifier("ridge", selection, width, examples, weights)))
    return min(candidates, key=lambda candidate: candidate[0])[1]


def _fit_pnn(n_extra: int, features: Floats, classes: Ints) -> Classifier:
    """Makary et al. 2017, on (trials, 2, channels, bands): the best means, energies and others."""
    distance = fisher_distance(features.reshape(len(features), -1), classes)
    ranked = np.argsort(-distance, kind="stable")
    is_mean = ranked < len(ranked) // 2
    chosen = np.concatenate([ranked[is_mean][:N_MEANS], ranked[~is_mean][:N_ENERGIES]])
    extra = ranked[~np.isin(ranked, chosen)][:n_extra]
    selection = Selection.fit(features, np.concatenate([chosen, extra]))
    examples, members = selection(features), np.eye(classes.max() + 1)[classes]

    def left_out_error(width: float) -> float:
        log_kernels = log_kernel(examples, examples, width)
        np.fill_diagonal(log_kernels, -np.inf)
        belief = special.softmax(pnn_support(log_kernels, members), axis=1)
        return float(np.sum((belief - members) ** 2))

    return Classifier("pnn", selection, min(PNN_WIDTHS, key=left_out_error), examples, members)


RECIPES = {
    "kernel": Recipe("shape-and-power", _fit_ridge),
    "paper": Recipe("wavelet-packets", partial(_fit_pnn, 0)),
    "paper-23": Recipe("wavelet-packets", partial(_fit_pnn, 6)),
}
DEFAULT_RECIPE = "kernel"

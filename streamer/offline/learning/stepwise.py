"""Stepwise feature selection by partial F tests, as in stepwise LDA."""

from collections.abc import Iterator

import numpy as np
from scipy import special

from streamer.base.arrays import Flags, Floats

MIN_TOLERANCE = 1e-4  # the share of a feature's variance that the chosen ones must leave


def stepwise_path(
    features: Floats, positive: Flags, most: int, p_enter: float = 0.1, p_remove: float = 0.15
) -> Iterator[list[int]]:
    """Yield the chosen columns of (examples, features) after each step, up to `most` of them."""
    centred = features - features.mean(axis=0)
    centred /= np.linalg.norm(centred, axis=0) + 1e-12
    target = positive - positive.mean()
    gram, moments, total = centred.T @ centred, centred.T @ target, float(target @ target)
    chosen: list[int] = []
    for _ in range(3 * most):  # bounded, since entries and removals can cycle
        freedom = len(features) - len(chosen) - 2
        rows = gram[chosen]
        inverse = np.linalg.inv(rows[:, chosen])
        weights = inverse @ moments[chosen]
        residual = max(total - weights @ moments[chosen], 1e-12)
        loss = weights**2 / np.diag(inverse)
        if chosen and special.fdtrc(1, freedom + 1, loss.min() / residual * freedom) > p_remove:
            chosen.pop(int(loss.argmin()))
            continue
        if len(chosen) >= most or freedom < 2:
            return
        left = np.diag(gram) - np.einsum("kf,kf->f", rows, inverse @ rows)
        gain = (moments - weights @ rows) ** 2 / np.where(left > MIN_TOLERANCE, left, np.inf)
        best = int(gain.argmax())
        f_value = gain[best] / max(residual - gain[best], 1e-12) * freedom
        if chosen and special.fdtrc(1, freedom, f_value) > p_enter:
            return
        chosen.append(best)
        yield list(chosen)

"""From scores to evidence: how much likelier they are if an attempt began so many steps ago."""

from typing import NamedTuple

import numpy as np

from streamer.base.arrays import Floats

EARLIEST_S = 0.3  # no attempt shows sooner
MOST_NATS = 5.0  # real scores have heavier tails than a Gaussian
# A model with a single score gives this much while it is over its threshold.
CLICK_NATS, CLICK_AGES_S = 2.5, 1.5


def with_step_before(by_age: Floats, before: Floats) -> Floats:
    """Average each score with that of the same attempt one step earlier."""
    averaged = by_age.copy()
    averaged[..., 1:] = (by_age[..., 1:] + before[..., :-1]) / 2
    return averaged


def evidence_of_click(is_over: bool, step_s: float) -> Floats:
    return np.asarray(CLICK_NATS * is_over * (np.arange(0, CLICK_AGES_S, step_s) > EARLIEST_S))


class EvidenceScale(NamedTuple):
    """The log likelihood ratio of two Gaussians of one width, for each age."""

    slopes: Floats
    midpoints: Floats

    def __call__(self, by_age: Floats) -> Floats:
        return np.asarray((self.slopes * (by_age - self.midpoints)).clip(-MOST_NATS, MOST_NATS))

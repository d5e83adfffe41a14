"""From scores to evidence: how much likelier they are if an attempt began so many steps ago."""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from streamer.common.arrays import Floats
from streamer.paradigms.click.tally import MIN_SHAMS, Trace

EARLIEST_S = 0.3  # no attempt shows sooner
MOST_NATS = 5.0  # real scores have heavier tails than a Gaussian
TRUST = 1.0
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

    @classmethod
    def fit(cls, traces: Sequence[Trace], step_s: float) -> Self:
        """From held-out scores. A difference that chance could have made gives no evidence."""
        moved = _following(traces, [trace.movements.attempts for trace in traces], step_s)
        delay_s = np.median(
            np.concatenate([t.movements.attempts - t.movements.onset for t in traces])
        )
        shams = _following(traces, [trace.movements.shams + delay_s for trace in traces], step_s)
        at_rest = np.vstack([t.by_age[t.rest] for t in traces if t.by_age is not None])
        if len(moved) < 2 or len(at_rest) < 2:
            return cls(*np.zeros((2, at_rest.shape[1])))
        # Idle scores are 0 on average; those of rest are lowered by the last movement's rebound.
        unmoved, variance = np.maximum(at_rest.mean(axis=0), 0), at_rest.var(axis=0) + 1e-12
        if len(shams) >= MIN_SHAMS:
            unmoved = np.maximum(shams.mean(axis=0), unmoved)
        shift = np.pad(moved.mean(axis=0) - unmoved, 1, "edge")
        shift = np.convolve(shift, [0.25, 0.5, 0.25], "valid").clip(1e-9)
        shift *= (1 - 2 * variance / len(moved) / shift**2).clip(0)
        shift *= np.arange(len(shift)) * step_s > EARLIEST_S
        return cls(TRUST * shift / variance, unmoved + shift / 2)

    def __call__(self, by_age: Floats) -> Floats:
        return np.asarray((self.slopes * (by_age - self.midpoints)).clip(-MOST_NATS, MOST_NATS))


def _following(traces: Sequence[Trace], starts: Sequence[Floats], step_s: float) -> Floats:
    """(starts, ages): each start's own score at each age, where all of them are usable."""
    rows = []
    for trace, times in zip(traces, starts, strict=True):
        assert trace.by_age is not None
        ages = np.arange(trace.by_age.shape[1])
        for first in np.searchsorted(trace.times, times - step_s / 2).tolist():
            if first + len(ages) <= len(trace.times) and trace.allowed[first + ages].all():
                rows.append(trace.by_age[first + ages, ages])
    return np.array(rows)

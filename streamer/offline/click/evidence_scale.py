"""Fitting the scale on which scores become evidence."""

from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Floats
from streamer.core.click.evidence import EARLIEST_S, EvidenceScale
from streamer.offline.click.tally import MIN_SHAMS, Trace


def fit_evidence_scale(traces: Sequence[Trace], step_s: float) -> EvidenceScale:
    """From held-out scores. A difference that chance could have made gives no evidence."""
    moved = _following(traces, [trace.movements.attempts for trace in traces], step_s)
    delay_s = np.median(np.concatenate([t.movements.attempts - t.movements.onset for t in traces]))
    shams = _following(traces, [trace.movements.shams + delay_s for trace in traces], step_s)
    at_rest = np.vstack([t.by_age[t.rest] for t in traces if t.by_age is not None])
    if len(moved) < 2 or len(at_rest) < 2:
        return EvidenceScale(*np.zeros((2, at_rest.shape[1])))
    # Idle scores are 0 on average; those of rest are lowered by the last movement's rebound.
    unmoved, variance = np.maximum(at_rest.mean(axis=0), 0), at_rest.var(axis=0) + 1e-12
    if len(shams) >= MIN_SHAMS:
        unmoved = np.maximum(shams.mean(axis=0), unmoved)
    shift = np.pad(moved.mean(axis=0) - unmoved, 1, "edge")
    shift = np.convolve(shift, [0.25, 0.5, 0.25], "valid").clip(1e-9)
    shift *= (1 - 2 * variance / len(moved) / shift**2).clip(0)
    shift *= np.arange(len(shift)) * step_s > EARLIEST_S
    return EvidenceScale(shift / variance, unmoved + shift / 2)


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

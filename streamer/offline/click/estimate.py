"""What to expect of a click model, from held-out scores alone."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from streamer.base.arrays import Floats
from streamer.offline.click.calibration import calibrate
from streamer.offline.click.replaying import over_threshold
from streamer.offline.click.tally import MIN_SHAMS, Trace, deal, tally

N_PARTS = 4
# In standard errors. Held-out blocks share their training data, so by chance alone they agree more
# than independent ones would: 2.3 would not be the 1% that it seems.
SIGNIFICANT = 2.8


def estimate(traces: Sequence[Trace], wanted_per_min: float, step_s: float) -> dict[str, Any]:
    """Each part is tried at the threshold that the others would have chosen."""
    results = []
    for part, (others, _) in enumerate(deal(traces, N_PARTS)):
        calibration = calibrate(others, step_s)
        played = [over_threshold(trace, calibration, wanted_per_min) for trace in traces]
        results.append(tally(list(deal(played, N_PARTS))[part][1], 0.0, step_s))
    delays_s = [delay_s for result in results for delay_s in result.delays_s]
    movements = sum(result.movements for result in results)
    false_clicks = sum(result.false_clicks for result in results)
    hit_span_s = np.concatenate([t.movements.hit_end - t.movements.start for t in traces]).mean()
    return {
        "hit_rate": len(delays_s) / movements,
        "false_clicks_per_min": false_clicks / sum(result.rest_minutes for result in results),
        "hits": len(delays_s),
        "movements": movements,
        "delay_s": float(np.median(delays_s)) if delays_s else None,
        "chance": float(-np.expm1(-wanted_per_min / 60 * hit_span_s)),
    }


def against_chance(traces: Sequence[Trace], step_s: float) -> dict[str, Any]:
    """Whether movements outscore shams, or else rest. It needs no threshold."""
    moved, unmoved, n_unmoved = peaks(traces, step_s)
    share, error = 0.5, 1.0
    if len(moved) and len(unmoved):
        share, error = separation(moved, unmoved), math.sqrt((1 / len(moved) + 1 / n_unmoved) / 12)
    return {"separation": share, "better_than_chance": share - 0.5 > SIGNIFICANT * error}


def separation(moved: Floats, unmoved: Floats) -> float:
    """The chance that a movement's peak is the higher of a pair."""
    return float(np.sign(moved[:, None] - unmoved).mean() + 1) / 2


def peaks(traces: Sequence[Trace], step_s: float) -> tuple[Floats, Floats, float]:
    """The highest score late in each hit span, and in like spans with no movement.

    The last value is how many independent spans the second ones amount to.
    """
    width = max(1, round(1 / step_s))
    moved, shams, rests = [], [], []
    for trace in traces:
        if len(trace.times) < width:
            continue
        windows = np.lib.stride_tricks.sliding_window_view(
            np.array([trace.scores, trace.allowed, trace.rest]), width, axis=1
        )
        highest = windows[0].max(axis=1)
        usable, resting = windows[1].min(axis=1) > 0, windows[2].min(axis=1) > 0
        moves, ends = trace.movements, trace.times[width - 1 :]
        reach_s = np.median(moves.hit_end - moves.onset) if len(moves.onset) else 0.0
        at, after_shams = (
            np.searchsorted(ends, times[(times >= ends[0]) & (times <= ends[-1] + step_s)], "right")
            - 1
            for times in (moves.hit_end, moves.shams + reach_s)
        )
        moved += highest[at[usable[at]]].tolist()
        shams += highest[after_shams[resting[after_shams]]].tolist()
        rests += highest[resting].tolist()
    if len(shams) >= MIN_SHAMS:
        return np.array(moved), np.array(shams), len(shams)
    return np.array(moved), np.array(rests), max(len(rests) / width, 1)

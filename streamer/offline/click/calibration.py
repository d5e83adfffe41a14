"""Choosing the threshold for each rate of false clicks, by running the live rule over scores."""

from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Floats
from streamer.core.click.drift import usual_in
from streamer.core.click.threshold import Calibration
from streamer.offline.click.replaying import as_heights
from streamer.offline.click.tally import MOST_PER_MIN, Trace, tally

RATES = np.arange(10 * MOST_PER_MIN + 1) / 10  # false clicks a minute
LEAST_RATE = 0.02  # what a rate of 0 stands for
TAIL_SHARES, TAIL_PER_MIN = np.geomspace(0.002, 0.25, 40), 20.0  # of the rest, over a threshold
LEAST_POINTS = 5
CROSSINGS_PER_MIN = 60.0  # the debounce allows no more
LEAST_IDLE_S, HALF_TRUSTED_S, HIGH_SHARES = 45.0, 30.0, (0.8, 0.9, 0.95)
SLIGHT_REBOUND, REBOUND_SHARE = 0.4, 0.7
SPARED_HITS = 0.95


def calibrate(traces: Sequence[Trace], step_s: float) -> Calibration:
    """`traces` are held-out scores."""
    usable = np.concatenate([trace.scores[trace.allowed] for trace in traces])
    uncalibrated = Calibration(np.zeros((1, 2)), step_s, usual_in(usable, step_s))
    heights = as_heights(traces, uncalibrated)
    fitted = _fit_tail(heights, step_s) + _when_idle(heights, step_s)
    thresholds = _spare_clear_movements(fitted, heights)
    return uncalibrated._replace(curve=np.column_stack([RATES, thresholds]))


def _fit_tail(traces: Sequence[Trace], step_s: float) -> Floats:
    """A lesson holds too few false clicks to count a strict rate, but many at low thresholds.

    Gaussian noise crosses a height h at a rate in proportion to exp(-h² / 2) (Rice's formula),
    so the thresholds lie on a line against the h of their rates.
    """
    at_rest = np.concatenate([trace.scores[trace.rest] for trace in traces])
    tried = np.quantile(at_rest, 1 - TAIL_SHARES)
    results = [tally(traces, threshold, step_s) for threshold in tried]
    counts = np.maximum.accumulate([result.false_clicks for result in results]) + 0.5
    rates = counts / results[0].rest_minutes
    tail = slice(max(int((rates <= TAIL_PER_MIN).sum()), LEAST_POINTS))
    heights, weights = _rice_height(rates[tail]), counts[tail]
    (variance, covariance), _ = np.cov(heights, tried[tail], aweights=weights)
    # With next to no rest, the line may be flat. Half of a Gaussian's slope is the least.
    slope = max(covariance / (variance + 1e-9), at_rest.std() / 2)
    offset = np.average(tried[tail] - slope * heights, weights=weights)
    return np.asarray(offset + slope * _rice_height(RATES))


def _rice_height(per_min: Floats) -> Floats:
    shares = per_min.clip(LEAST_RATE, CROSSINGS_PER_MIN) / CROSSINGS_PER_MIN
    return np.asarray(np.sqrt(-2 * np.log(shares)))


def _when_idle(traces: Sequence[Trace], step_s: float) -> float:
    """How much higher an idle person scores, since scores dip after a movement.

    It is measured where there is idle time, and else guessed from the dip.
    """
    at_rest = np.concatenate([trace.scores[trace.rest] for trace in traces])
    idle = np.concatenate([trace.scores[trace.idle] for trace in traces])
    if (idle_s := len(idle) * step_s) >= LEAST_IDLE_S:
        higher = np.quantile(idle, HIGH_SHARES) - np.quantile(at_rest, HIGH_SHARES)
        return max(float(higher.mean()), 0.0) * idle_s / (idle_s + HALF_TRUSTED_S)
    everywhere = np.concatenate([trace.scores[trace.allowed] for trace in traces])
    return REBOUND_SHARE * max(float(everywhere.mean() - at_rest.mean()) - SLIGHT_REBOUND, 0.0)


def _spare_clear_movements(thresholds: Floats, traces: Sequence[Trace]) -> Floats:
    """Where nearly all movements hit, go halfway to the strictest threshold that keeps them."""
    peaks = np.concatenate([trace.peaks_in_hit_spans() for trace in traces])
    if not len(peaks):
        return thresholds
    halfway = (thresholds + np.quantile(peaks, 1 - SPARED_HITS)) / 2
    return np.asarray(np.maximum(thresholds, halfway))

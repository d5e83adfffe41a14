"""Counting hits and false clicks, and choosing a threshold by them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from streamer.common.arrays import Flags, Floats
from streamer.common.events import Marker
from streamer.paradigms.click.switch import Switch

SELF_PACED_HIT_S = (-0.5, 1.0)  # around the movement's onset (Yong et al. 2012)
CUED_HIT_S = (0.0, 2.0)  # the movement follows a cue by a reaction time
CUED_TAIL_S = 0.5
ALLOWANCES = np.arange(301) / 10  # false clicks a minute
SPARE_HITS = 0.05
N_THRESHOLDS = 300


@dataclass(frozen=True)
class Movements:
    """A marker with a duration is a cue to move for that long; one without marks the onset."""

    onset: Floats
    start: Floats  # a click from here ...
    hit_end: Floats  # ... to here is a hit,
    end: Floats  # and up to here it is not false

    @classmethod
    def from_markers(cls, markers: Sequence[Marker]) -> Self:
        onset = np.array([marker.t for marker in markers])
        duration = np.array([marker.duration for marker in markers])
        start, hit_end = (
            onset + np.where(duration > 0, cued, self_paced)
            for cued, self_paced in zip(CUED_HIT_S, SELF_PACED_HIT_S, strict=True)
        )
        return cls(onset, start, hit_end, np.maximum(hit_end, onset + duration + CUED_TAIL_S))

    def at_rest(self, times: Floats) -> Flags:
        return ~_within(times, self.start, self.end)

    def following(self, times: Floats, first_s: float, last_s: float) -> Flags:
        """The times that lie this far after an onset."""
        return _within(times, self.onset + first_s, self.onset + last_s)


def _within(times: Floats, starts: Floats, ends: Floats) -> Flags:
    """Whether each time lies in any of the spans: more of them have started than have ended."""
    inside: Flags = np.searchsorted(np.sort(starts), times, "right") > np.searchsorted(
        np.sort(ends), times
    )
    return inside


class Trace(NamedTuple):
    """A run's averaged scores, one a step."""

    times: Floats
    scores: Floats
    allowed: Flags
    movements: Movements


@dataclass(frozen=True)
class Tally:
    delays_s: list[float]  # from marker to click, one for each hit
    movements: int
    false_clicks: int
    rest_minutes: float

    @property
    def hit_rate(self) -> float:
        return len(self.delays_s) / max(self.movements, 1)

    @property
    def false_per_min(self) -> float:
        return self.false_clicks / max(self.rest_minutes, 1e-9)


def clicks_in(trace: Trace, threshold: float, step_s: float) -> Floats:
    switch = Switch(threshold, step_s)
    return trace.times[list(map(switch.step, trace.scores.tolist(), trace.allowed.tolist()))]


def tally(traces: Sequence[Trace], threshold: float, step_s: float) -> Tally:
    delays, movements, false_clicks, rest_steps = [], 0, 0, 0
    for trace in traces:
        clicks, moves = clicks_in(trace, threshold, step_s), trace.movements
        first = np.append(clicks, np.inf)[np.searchsorted(clicks, moves.start)]
        delays += (first - moves.onset)[first <= moves.hit_end].tolist()
        movements += len(moves.onset)
        false_clicks += int(moves.at_rest(clicks).sum())
        rest_steps += int(moves.at_rest(trace.times).sum())
    return Tally(delays, movements, false_clicks, rest_steps * step_s / 60)


def sweep(traces: Sequence[Trace], step_s: float) -> Iterator[tuple[float, Tally]]:
    """Yield falling thresholds with their tallies, until the false clicks pass any allowance."""
    scores = np.concatenate([trace.scores for trace in traces])
    shares = np.linspace(0, 0.75, N_THRESHOLDS) ** 2
    for threshold in np.unique(np.quantile(scores, 1 - shares))[::-1].tolist():
        result = tally(traces, threshold, step_s)
        yield threshold, result
        if result.false_per_min > ALLOWANCES[-1]:
            return


def operating_curve(traces: Sequence[Trace], step_s: float) -> Floats:
    """Rows of (false clicks allowed a minute, threshold), from held-out traces."""
    thresholds, results = zip(*sweep(traces, step_s), strict=True)
    hits = np.array([result.hit_rate for result in results])
    # A threshold that let k false clicks through lets k + 1 through on new data, on average.
    expected = np.maximum.accumulate([r.false_per_min + 1 / r.rest_minutes for r in results])
    rows = []
    for allowance in ALLOWANCES:
        lowest = max(int(np.searchsorted(expected, max(allowance, expected[0]), "right")) - 1, 0)
        # Go halfway to the strictest threshold that costs next to no hits.
        strictest = int(np.argmax(hits >= (1 - SPARE_HITS) * hits[: lowest + 1].max()))
        rows.append((allowance, (thresholds[strictest] + thresholds[lowest]) / 2))
    return np.array(rows)

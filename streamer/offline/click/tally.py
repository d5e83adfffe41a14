"""Counting hits and false clicks."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.base.events import Marker
from streamer.core.click.switch import DEBOUNCE_S, Switch

SELF_PACED_HIT_S = (-0.5, 1.0)  # around the movement's onset (Yong et al. 2012)
CUED_HIT_S = (0.0, 2.0)  # the movement follows a cue by a reaction time
CUED_TAIL_S = 0.5
MOST_PER_MIN = 30  # false clicks that can be allowed
N_THRESHOLDS = 200
MIN_SHAMS = 10
IDLE_AFTER_S = 12.0
ATTEMPT_DELAY_S = 0.25  # an attempt begins this long after a cue, or before a movement's onset


def attempt_delay_s(is_cued: bool) -> float:
    return ATTEMPT_DELAY_S if is_cued else -ATTEMPT_DELAY_S


@dataclass(frozen=True)
class Movements:
    """A marker with a duration is a cue to move for that long; one without marks the onset."""

    onset: Floats
    start: Floats  # a click from here ...
    hit_end: Floats  # ... to here is a hit,
    end: Floats  # and up to here it is not false
    shams: Floats  # what looked like a cue, but asked for no movement

    @classmethod
    def from_markers(cls, markers: Sequence[Marker], shams: Sequence[Marker] = ()) -> Self:
        onset = np.array([marker.t for marker in markers])
        duration = np.array([marker.duration for marker in markers])
        start, hit_end = (
            onset + np.where(duration > 0, cued, self_paced)
            for cued, self_paced in zip(CUED_HIT_S, SELF_PACED_HIT_S, strict=True)
        )
        end = np.maximum(hit_end, onset + duration + CUED_TAIL_S)
        return cls(onset, start, hit_end, end, np.array([sham.t for sham in shams]))

    @property
    def attempts(self) -> Floats:
        """When each began."""
        return self.onset + np.where(self.start >= self.onset, 1, -1) * ATTEMPT_DELAY_S

    def at_rest(self, times: Floats) -> Flags:
        return ~_within(times, self.start, self.end)

    def following(self, times: Floats, first_s: float, last_s: float) -> Flags:
        """The times that lie this far after an onset."""
        return _within(times, self.onset + first_s, self.onset + last_s)

    def following_shams(self, times: Floats, first_s: float, last_s: float) -> Flags:
        return _within(times, self.shams + first_s, self.shams + last_s)

    def between(self, start: float, stop: float) -> Self:
        """Those that begin in this span."""
        kept = (self.onset >= start) & (self.onset < stop)
        shams = self.shams[(self.shams >= start) & (self.shams < stop)]
        parts = self.onset, self.start, self.hit_end, self.end
        onset, first, hit_end, end = (part[kept] for part in parts)
        return type(self)(onset, first, hit_end, end, shams)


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
    allowed: Flags  # the steps that nothing blocks; only those count as rest
    movements: Movements
    gate: Flags | None = None  # where gaze lets a click through; a shut gate is still rest
    by_age: Floats | None = None  # as in `Fit`

    @property
    def rest(self) -> Flags:
        return self.movements.at_rest(self.times) & self.allowed

    @property
    def idle(self) -> Flags:
        """The rest that no movement has come before for long."""
        return self.rest & ~self.movements.following(self.times, 0.0, IDLE_AFTER_S)

    def peaks_in_hit_spans(self) -> Floats:
        """For each movement that has a usable step."""
        spans = zip(self.movements.start, self.movements.hit_end, strict=True)
        parts = (self.between(*span) for span in spans)
        return np.array([part.scores[part.allowed].max() for part in parts if part.allowed.any()])

    def between(self, start: float, stop: float) -> "Trace":
        part = slice(*np.searchsorted(self.times, [start, stop]))
        gate = None if self.gate is None else self.gate[part]
        by_age = None if self.by_age is None else self.by_age[part]
        movements = self.movements.between(start, stop)
        return Trace(
            self.times[part], self.scores[part], self.allowed[part], movements, gate, by_age
        )


def deal(traces: Sequence[Trace], n_parts: int) -> Iterator[tuple[list[Trace], list[Trace]]]:
    """Cut them between movements, into equal parts. Yield each part's others, and the part."""
    parts: list[list[Trace]] = [[] for _ in range(n_parts)]
    total, before = sum(len(trace.movements.onset) for trace in traces), 0
    for trace in traces:
        moves = trace.movements
        owners = (before + np.arange(len(moves.onset))) * n_parts // total
        firsts = np.flatnonzero(np.diff(owners)) + 1
        cuts = np.minimum((moves.end[firsts - 1] + moves.start[firsts]) / 2, moves.start[firsts])
        spans = pairwise([-np.inf, *cuts.tolist(), np.inf])
        for owner, span in zip(np.unique(owners).tolist() or [0], spans, strict=True):
            parts[owner].append(trace.between(*span))
        before += len(owners)
    for own in parts:
        yield [trace for part in parts if part is not own for trace in part], own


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
    switch = Switch(step_s)
    allowed = trace.allowed if trace.gate is None else trace.allowed & trace.gate
    # Long after the last score over the threshold the switch is at rest, so skip those steps.
    is_over = trace.scores > threshold
    n_over = is_over.cumsum()
    reach = round(DEBOUNCE_S / step_s) + 2
    matters = n_over > np.concatenate([np.zeros(reach), n_over])[: len(n_over)]
    steps = map(switch.step, is_over[matters].tolist(), allowed[matters].tolist())
    clicks: Floats = trace.times[matters][np.fromiter(steps, bool)]
    return clicks


def tally(traces: Sequence[Trace], threshold: float, step_s: float) -> Tally:
    delays, movements, false_clicks, rest_steps = [], 0, 0, 0
    for trace in traces:
        clicks, moves = clicks_in(trace, threshold, step_s), trace.movements
        first = np.append(clicks, np.inf)[np.searchsorted(clicks, moves.start)]
        delays += (first - moves.onset)[first <= moves.hit_end].tolist()
        movements += len(moves.onset)
        false_clicks += int(moves.at_rest(clicks).sum())
        rest_steps += int(trace.rest.sum())
    return Tally(delays, movements, false_clicks, rest_steps * step_s / 60)


def sweep(traces: Sequence[Trace], step_s: float) -> Iterator[tuple[float, Tally]]:
    """Yield falling thresholds with their tallies, until the false clicks pass any allowance."""
    scores = np.concatenate([trace.scores for trace in traces])
    shares = np.linspace(0, 0.75, N_THRESHOLDS) ** 2
    for threshold in np.unique(np.quantile(scores, 1 - shares))[::-1].tolist():
        result = tally(traces, threshold, step_s)
        yield threshold, result
        if result.false_per_min > MOST_PER_MIN:
            return

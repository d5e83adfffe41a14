"""A person's held-out scores, played as a typist's attempts and the rest between them."""

import random
from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import NamedTuple

import numpy as np

from streamer.aid.keyboard.events import BrainClick, BrainStep, EegState, Event
from streamer.aid.keyboard.session import TypingSession
from streamer.base.errors import StreamerError
from streamer.base.events import Evidence
from streamer.core.click.evidence import EvidenceScale
from streamer.core.click.threshold import Clicker
from streamer.offline.click.tally import CUED_TAIL_S, Trace

AGAIN_S = 3.0  # from one attempt to the next
REPORT_EVERY_S = 1.0
SETTLED_S = 1.5  # after a movement, before its rest is played


class Step(NamedTuple):
    after_s: float  # the step before, or the start of its attempt
    score: float
    evidence: Evidence


class HeldOut:
    def __init__(self, traces: Sequence[Trace], scale: EvidenceScale, step_s: float) -> None:
        self.trials: list[list[Step]] = []
        self.rest: list[Step] = []
        for trace in traces:
            assert trace.by_age is not None
            moves, times = trace.movements, trace.times
            evidence = [Evidence(step_s, tuple(row)) for row in scale(trace.by_age).tolist()]
            steps = [
                Step(step_s, *pair) for pair in zip(trace.scores.tolist(), evidence, strict=True)
            ]
            for start in moves.attempts.tolist():
                first, last = np.searchsorted(times, [start, start + AGAIN_S]).tolist()
                if last - first >= AGAIN_S / step_s - 1 and trace.allowed[first:last].all():
                    opening = steps[first]._replace(after_s=float(times[first]) - start)
                    self.trials.append([opening, *steps[first + 1 : last]])
            since_s = times[:, None] - (moves.end - CUED_TAIL_S)
            settled = trace.rest & ~((since_s > 0) & (since_s < SETTLED_S)).any(axis=1)
            self.rest += [steps[i] for i in np.flatnonzero(settled).tolist()]
        if not (self.trials and self.rest):
            raise StreamerError(
                f"Typing needs movements with {AGAIN_S:g} s of usable EEG after each, and rest "
                f"from {SETTLED_S:g} s after them. Record with longer pauses."
            )


class PlayedBrain:
    """`due` is the time of its next step. With a `clicker` it gives clicks, and else evidence."""

    def __init__(
        self, held_out: HeldOut, seed: int, clicker: Clicker | None = None, lag_s: float = 0.0
    ) -> None:
        self._trials, self._random = held_out.trials, random.Random(seed)
        self._clicker, self._lag_s = clicker, lag_s
        self._rest: Iterator[Step] = cycle(held_out.rest)
        self._trial: Iterator[Step] = iter(())
        self._step, self.due, self._report_due = next(self._rest), 0.0, 0.0

    def attempt(self, t: float) -> None:
        self._trial = iter(self._random.choice(self._trials))
        self._advance(t)

    def relax(self) -> None:
        self._trial = iter(())
        self._step = next(self._rest)

    def events(self, t: float, session: TypingSession) -> list[Event]:
        """Of the newest step that is due. A clicker must be asked at every step."""
        step, at = None, t
        while self.due <= t:
            step, at = self._step, self.due
            self._advance(at)
        events: list[Event] = []
        if t >= self._report_due:
            self._report_due, events = t + REPORT_EVERY_S, [EegState(t, None)]
        if step and not self._clicker:
            events.append(BrainStep(at, step.evidence))
        elif step and self._clicker:
            clicks = self._clicker.step(step.score, gate=session.gate_at(t, self._lag_s)[0])
            events += [BrainClick(t, self._lag_s)] * clicks
        return events

    def _advance(self, t: float) -> None:
        self._step = next(self._trial, None) or next(self._rest)
        self.due = t + self._step.after_s

"""What the state of the EEG means for typing."""

import math
from enum import Enum, auto
from typing import NamedTuple

from streamer.aid.keyboard.events import EegState
from streamer.base.events import Block

SILENCE_S = 5.0  # with no word of the EEG for this long, there is none
# The share of the time in which a click could come is averaged over about this long. With the two
# limits, dwell takes over after 3 s, and hands back after 2 s.
MEMORY_S = 2.16
FAILS_UNDER, WORKS_OVER = 0.25, 0.6


class Response(Enum):
    FALL_BACK = auto()  # a fault: if it lasts, a steady look selects
    REST = auto()  # somebody asked for it: nothing is selected until it ends, or the person resumes


class Meaning(NamedTuple):
    response: Response
    reason: str


MEANINGS = {
    Block.PAUSED: Meaning(Response.REST, "Brain clicks are paused"),
    Block.CALIBRATING: Meaning(Response.REST, "streamer is calibrating"),
    Block.NO_SIGNAL: Meaning(Response.FALL_BACK, "There is no signal from a cap"),
    Block.NO_MODEL: Meaning(Response.FALL_BACK, "No brain click is trained yet"),
    Block.STARTING: Meaning(Response.FALL_BACK, "The cap's signal is starting"),
    Block.GAP: Meaning(Response.FALL_BACK, "The cap's signal keeps dropping out"),
    Block.BAD_CHANNEL: Meaning(Response.FALL_BACK, "An electrode has no signal"),
    Block.ARTEFACT: Meaning(Response.FALL_BACK, "The cap's signal is too noisy"),
    Block.WRONG_RATE: Meaning(Response.FALL_BACK, "The cap's signal comes at the wrong rate"),
    Block.OVERLOAD: Meaning(Response.FALL_BACK, "This computer cannot keep up"),
    Block.STALE: Meaning(Response.FALL_BACK, "The cap's signal comes too late"),
}


class Readiness:
    """Whether brain clicks can be relied on. The odd good window does not make it so."""

    def __init__(self) -> None:
        self._state = self._last_fault = EegState(-math.inf, Block.NO_SIGNAL)
        self._now, self._share = -math.inf, 0.0
        self.works = False

    @property
    def block(self) -> Block | None:
        return self._state.block

    @property
    def asks_for_rest(self) -> bool:
        return self.block is not None and MEANINGS[self.block].response is Response.REST

    @property
    def explanation(self) -> str:
        """Of the fallback."""
        fault = self._last_fault
        if fault.detail or not fault.block:
            return f"A steady look selects. {fault.detail}"
        return f"{MEANINGS[fault.block].reason}, so a steady look selects."

    def take(self, state: EegState) -> None:
        self.advance(state.t)
        self._state = state
        if state.block:
            self._last_fault = state

    def advance(self, t: float) -> None:
        if t - self._state.t > SILENCE_S and self.block is not Block.NO_SIGNAL:
            self._state = self._last_fault = EegState(t, Block.NO_SIGNAL)
        kept, self._now = math.exp(min(self._now - t, 0) / MEMORY_S), max(t, self._now)
        self._share = kept * self._share + (1 - kept) * (self.block is None)
        self.works = self._share > (FAILS_UNDER if self.works else WORKS_OVER)

    def trust(self) -> None:
        """After a rest, which says nothing against the EEG."""
        self._share, self.works = 1.0, True

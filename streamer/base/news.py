"""What the service tells whatever plugs into it. Every `t` is when it happened, on our clock."""

from dataclasses import dataclass
from typing import TypeAlias

from streamer.base.events import Block, Evidence


@dataclass(frozen=True)
class Gaze:
    """From the eye tracker, in shares of the screen; NaN if it saw no eye."""

    t: float
    x: float
    y: float
    late_s: float = 0.0  # how long it took to arrive
    eyes: tuple[tuple[float, float], ...] = ()  # each one's point, if the tracker gives two


@dataclass(frozen=True)
class BrainClick:
    t: float
    lag_s: float  # how long before it the person acted


@dataclass(frozen=True)
class BrainStep:
    """The decoder's evidence, about eight times a second, unless something blocks it."""

    t: float
    evidence: Evidence


@dataclass(frozen=True)
class EegState:
    """Why no click can come, or None if one can. It comes at least once a second."""

    t: float
    block: Block | None
    detail: str = ""  # what to do about it, if that is known


@dataclass(frozen=True)
class CallState:
    """Whether a call for attention waits for an answer."""

    t: float
    calling: bool


News: TypeAlias = Gaze | BrainClick | BrainStep | EegState | CallState

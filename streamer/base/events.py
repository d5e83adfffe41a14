"""The plain values that pass between stages. Every `t` is in seconds, on the samples' clock."""

from dataclasses import dataclass, field, replace
from enum import StrEnum
from typing import NamedTuple, Self, TypeAlias

from streamer.base.arrays import Flags, Floats

GAP_MARKER = "gap"  # how a file with no timestamps keeps a gap
LOST_PREFIX = "lost/"  # with the number of samples that a board lost just before
SHAM_MARKER = "sham"  # what looked like a cue, and asked for no movement


@dataclass(frozen=True)
class Marker:
    """Something that happened beside the EEG, such as a cue or a switch press."""

    t: float
    text: str
    duration: float = 0.0


@dataclass(frozen=True)
class PageMarker(Marker):
    """From our own speller, which asks a decoder for scores and not for letters."""

    ticket: int = 0  # comes back with the flash's score


class Block(StrEnum):
    """Why no click can come. The values are published, so they never change."""

    STARTING = "starting"
    CALIBRATING = "calibrating"
    GAP = "gap"
    BAD_CHANNEL = "bad channel"
    ARTEFACT = "artefact"
    PAUSED = "paused"
    WRONG_RATE = "wrong rate"
    OVERLOAD = "overload"
    STALE = "stale"
    # These two stand where there is no decision to block.
    NO_SIGNAL = "no signal"
    NO_MODEL = "no model"


class Evidence(NamedTuple):
    """Log likelihood ratios that an attempt began 0, 1, 2… steps ago, against none."""

    step_s: float
    nats: tuple[float, ...]


@dataclass(frozen=True)
class Decision:
    """One window's outcome. `t` is its newest sample; `score` is None without a click model."""

    t: float
    score: float | None = None
    click: bool = False
    threshold: float | None = None
    low_artefact: bool = False
    high_artefact: bool = False
    blocked: Block | None = None
    gate: bool = True  # whether gaze allows a click
    target: str | None = None  # the gazed target that a click selects
    evidence: Evidence | None = field(default=None, repr=False)  # for the keyboard


def withheld(decision: Decision) -> Decision:
    """The same decision, once it is too old to act on."""
    return replace(decision, click=False, evidence=None, blocked=decision.blocked or Block.STALE)


@dataclass(frozen=True)
class Gap:
    """Samples are missing for `duration` seconds before the one at `t`; 0 if unknown."""

    t: float
    duration: float


@dataclass(frozen=True)
class Flash:
    """The P300 evidence for one flash of a row, column or choice."""

    t: float
    code: int
    score: float


@dataclass(frozen=True)
class PageFlash(Flash):
    """The answer to a `PageMarker`."""

    ticket: int


@dataclass(frozen=True)
class Letter:
    """What the P300 speller chose."""

    t: float
    symbol: str


@dataclass(frozen=True)
class Trial:
    """The class of one slow-cortical-potential trial."""

    t: float
    label: str
    score: float


Event: TypeAlias = Gap | Flash | Letter | Trial


@dataclass(frozen=True)
class Result:
    """What the pipeline released. The signals are (samples, channels), as they came in."""

    clean: Floats
    filtered: Floats  # after the high-pass and notch, before the cleaner
    raw: Floats
    times: Floats
    decisions: list[Decision] = field(default_factory=list)
    events: list[Event] = field(default_factory=list)


class Verdict(NamedTuple):
    """Whether a window holds low-frequency (ocular) or high-frequency (muscle) artefacts."""

    low: bool = False
    high: bool = False


@dataclass(frozen=True)
class DecoderInput:
    """What a decoder sees of the newest samples. The signals are (EEG channels, samples)."""

    end: int  # samples so far
    times: Floats
    filtered: Floats
    clean: Floats
    window: Floats  # the whole cleaned window that ends with this hop
    verdict: Verdict
    bad_channels: Flags  # missing, flat or railed somewhere in the window
    blocked: Block | None
    wideband: Floats  # notched but not high-passed, and starting from zero
    after_gap: bool = False  # a gap always ends a hop, so it can only precede the first sample

    def pick(self, channels: list[int]) -> Self:
        names = ("filtered", "clean", "window", "bad_channels", "wideband")
        return replace(self, **{name: getattr(self, name)[channels] for name in names})

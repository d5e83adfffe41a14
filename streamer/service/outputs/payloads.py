"""What the daemon publishes and accepts, as JSON. `docs/schemas` is generated from these."""

import struct
from dataclasses import asdict
from typing import Any, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from streamer.base.events import Decision, Event, Flash, Result
from streamer.edges.timebase.clock import now

VERSION = 1
BINARY_HEADER = struct.Struct("<QdII")  # seq, t, samples, channels; float32 samples follow

State = Literal["waiting", "calibrating", "running", "stalled", "offline"]


class Payload(BaseModel):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)


class OutputStatus(Payload):
    state: str
    """`connected`, `recording`, or what is wrong."""
    dropped: int = 0
    """Messages that this output could not deliver."""


class Status(Payload):
    """NAME/status: retained, once a second and on every change of state."""

    state: State
    stream: str | None = None
    sfreq: float | None = None
    delivered_sfreq: float | None = None
    calibration: float | None = None
    """How much of the baseline is learned, from 0 to 1."""
    paused: bool = False
    artefact_share: float = 0.0
    """The share of the last minute's windows that held an artefact."""
    removed_uv: float = 0.0
    """The RMS of what the cleaner took out in the last minute, over the cleaned channels."""
    latency_ms: float | None = None
    """From the arrival of a window's last sample to its publication on LSL; the recent median."""
    lag_s: float = 0.0
    """The age of the newest published sample, at its worst since the last status."""
    clicks: int = 0
    withheld_clicks: int = 0
    gaps: int = 0
    reconnects: int = 0
    repeats: int = 0
    """Samples and markers that came twice, and were used once."""
    clock_offset_s: float = 0.0
    """What is added to the source's timestamps to bring them to our clock."""
    quality: dict[str, str] = {}
    """Each EEG channel: good, missing, flat, railed, duplicate, hum or noisy."""
    repaired: list[str] = []
    """The channels that are being replaced with what the good ones predict."""
    gaze: str | None = None
    """The gaze gate: off, tracking or lost."""
    calling: bool = False
    """Whether a call for attention waits for an answer."""
    warnings: list[str] = []
    outputs: dict[str, OutputStatus] = {}


class Info(Payload):
    """NAME/info: retained; describes NAME/eeg and the chain behind it."""

    version: int = VERSION
    labels: list[str]
    cleaned: list[str]
    """The channels that are cleaned. The others pass through."""
    sfreq: float
    unit: str = "microvolts"
    method: str
    hop_s: float
    highpass: float
    notch: float
    """The mains frequency that is notched, or 0."""
    decoder: str | None
    false_clicks_per_min: float
    eeg_format: str


class Eeg(Payload):
    """NAME/eeg: one hop of the clean signal."""

    seq: int
    """Counts hops from the daemon's start; a jump means that some were dropped."""
    t: float
    """The newest sample, on the LSL clock."""
    samples: list[list[float]]
    """One list a sample."""


class DecisionLine(Payload):
    """NAME/decision: one window's outcome."""

    t: float
    score: float | None
    """Higher means intent; null without a click model."""
    click: bool
    threshold: float | None
    low_artefact: bool
    high_artefact: bool
    blocked: str | None
    """Why this window could not click."""
    gate: bool
    target: str | None


class Click(Payload):
    """NAME/click: QoS 1, never retained."""

    id: str
    """Unique, so that a redelivery can be recognised."""
    t: float
    unix_time: float
    target: str | None = None
    """The gazed target, if any."""
    expires: float = Field(default=float("inf"), exclude=True)  # on our clock

    @property
    def is_fresh(self) -> bool:
        return now() <= self.expires


class KeySelected(Payload):
    """NAME/selection: QoS 1, never retained. A key was selected; which one is not told."""

    id: str
    """Unique, so that a redelivery can be recognised."""
    t: float
    unix_time: float
    mode: str
    """fused, brain, dwell, switch or speller."""
    with_eeg: bool
    """Whether an attempted movement could count towards it."""


class Attention(Payload):
    """NAME/attention: QoS 1, never retained. A call for attention has begun, or ended."""

    id: str
    """Unique, so that a redelivery can be recognised."""
    calling: bool
    t: float
    unix_time: float
    profile: str | None = None
    """The name of the profile in use."""


class EventLine(Payload):
    """NAME/event: a flash, letter or trial from a decoder, or a gap in the signal."""

    kind: Literal["flash", "letter", "trial", "gap"]
    t: float
    code: int | None = None
    score: float | None = None
    symbol: str | None = None
    label: str | None = None
    duration: float | None = None


class Command(Payload):
    """NAME/command: obeyed only with mqtt_commands, and never when retained."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    command: Literal["pause", "resume", "recalibrate", "sensitivity", "answer"]
    value: float | None = Field(default=None, gt=0, le=30)
    """For sensitivity: the false clicks to allow a minute."""
    id: str | None = Field(default=None, max_length=100)
    """Repeated in the reply."""

    @model_validator(mode="after")
    def _check_value(self) -> Self:
        if (self.command == "sensitivity") != (self.value is not None):
            raise ValueError("sensitivity needs a value, and the other commands take none")
        return self


class Reply(Payload):
    """NAME/reply: the answer to a command."""

    ok: bool
    id: str | None = None
    error: str | None = None


TOPICS: dict[str, type[Payload]] = {
    "status": Status,
    "info": Info,
    "eeg": Eeg,
    "decision": DecisionLine,
    "click": Click,
    "selection": KeySelected,
    "attention": Attention,
    "event": EventLine,
    "command": Command,
    "reply": Reply,
}


def decision_line(decision: Decision) -> DecisionLine:
    return DecisionLine(**vars(decision))


def event_line(event: Event) -> EventLine:
    kind = "flash" if isinstance(event, Flash) else type(event).__name__.lower()
    fields: dict[str, Any] = {"kind": kind, **asdict(event)}
    return EventLine(**fields)


def to_json(payload: Payload) -> str:
    return payload.model_dump_json(exclude_none=isinstance(payload, EventLine))


def encode_eeg(seq: int, result: Result, binary: bool) -> bytes | str:
    t = float(result.times[-1])
    if binary:
        return (
            BINARY_HEADER.pack(seq, t, *result.clean.shape)
            + result.clean.clip(-3e38, 3e38).astype("<f4").tobytes()
        )
    # Skipping validation halves the cost, and these are floats already.
    return to_json(Eeg.model_construct(seq=seq, t=t, samples=np.round(result.clean, 4).tolist()))

"""What a file says beside its samples and its channels."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from datetime import date, datetime
from typing import Any, Literal, NamedTuple, TypeAlias

from streamer.base.cleaning_run import CleaningRun
from streamer.base.events import Marker
from streamer.edges.sources.description import Channel

SKIP_MARKER = "BAD_ACQ_SKIP"  # MNE's name for a pause that it has filled with zeros

NamedBy: TypeAlias = Literal["file", "table"]


@dataclass(frozen=True)
class FileMarker(Marker):
    """A marker of which its file says more than a time and a text."""

    channels: tuple[int, ...] = ()  # the columns that it concerns, if not all
    details: Mapping[str, Any] = field(default_factory=dict, hash=False)
    is_typed: bool = False  # its text is BrainVision's TYPE/DESCRIPTION
    is_comment: bool = False  # in BrainVision, though its text starts as a bad span's does
    resumed_at: str = ""  # the date and time on a BrainVision segment after the first
    named_by: NamedBy | None = None  # for an event that a BIDS table and its file name differently


def channels_of(marker: Marker) -> tuple[int, ...]:
    return marker.channels if isinstance(marker, FileMarker) else ()


def with_more(marker: Marker, **more: Any) -> Marker:
    """The same marker if there is nothing more to say."""
    if not any(more.values()):
        return marker
    return FileMarker(**{f.name: getattr(marker, f.name) for f in fields(marker)} | more)


def each_once(markers: Sequence[Marker], named_by: NamedBy) -> list[Marker]:
    return [m for m in markers if not isinstance(m, FileMarker) or m.named_by in (None, named_by)]


class Subject(NamedTuple):
    code: str = ""
    sex: str = ""  # M or F
    birthday: date | None = None
    name: str = ""


@dataclass(frozen=True)
class Metadata:
    start: datetime | None = None  # of the first sample
    first_s: float = 0.0  # how long the acquisition had run by then, which FIF keeps
    subject: Subject = field(default_factory=Subject)
    equipment: str = ""
    comment: str = ""
    history: tuple[CleaningRun, ...] = ()
    left_out: tuple[str, ...] = ()  # what the source holds, and no output can
    edf_fields: tuple[str, str] | None = None  # patient and recording, as they were written
    mne_info: Any = None  # of a source that MNE read
    is_fif: bool = False


def edges_hz(filters: str) -> tuple[float, float]:
    """The highest high-pass and the lowest low-pass that a channel's `filters` name, or 0."""

    def named(kind: str) -> list[float]:
        found = re.findall(rf"{kind}: *(\d+(?:[.,]\d+)?) *(?![\d.,]* *s\b)", filters)
        return [float(number.replace(",", ".")) for number in found]

    return max(named("HP"), default=0.0), min(named("LP"), default=0.0)


def with_filters(earlier: str, added: str) -> str:
    """MNE believes the last high-pass that is named, so the higher one goes there."""
    parts = sorted([earlier, added], key=lambda part: edges_hz(part)[0])
    return "; ".join(filter(None, parts))


def cleaned_by(run: CleaningRun, channels: Sequence[Channel]) -> tuple[Channel, ...]:
    return tuple(
        replace(c, filters=with_filters(c.filters, run.filters)) if c.label in run.channels else c
        for c in channels
    )

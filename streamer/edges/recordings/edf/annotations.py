"""The annotations of EDF+ and BDF+. Times are in seconds from the header's start."""

import re
from collections.abc import Sequence

from streamer.base.events import Marker
from streamer.edges.recordings.metadata import channels_of, with_more
from streamer.edges.sources.markers import on_one_line

ON_CHANNEL = "@@"  # as EDFbrowser and MNE tie an annotation to a signal
_NOTE = re.compile(rb"([-+][\d.]+)(?:\x15([\d.]*))?\x14([^\x00]*)")
_UNENDED = re.compile(
    rb"\x14\x14(?=\+\d+\.\d+[\x14\x15])"
)  # as Nihon Kohden leaves a record's time


def parse(record: bytes) -> tuple[float | None, list[tuple[float, float, bytes]]]:
    """The record's own time, and the onset, duration and text of each annotation in it."""
    found = _NOTE.findall(_UNENDED.sub(b"\x14\x14\0", record))
    notes = [
        (float(onset), float(duration or 0), text)
        for onset, duration, texts in found
        for text in filter(None, texts.split(b"\x14"))
    ]
    return (float(found[0][0]) if found and found[0][2][:1] in b"\x14" else None), notes


def as_markers(notes: Sequence[tuple[float, float, str]], labels: Sequence[str]) -> list[Marker]:
    """An annotation that is repeated for several signals becomes one marker."""
    markers, tied = [], dict[Marker, tuple[int, ...]]()
    for t, duration, text in notes:
        name, _, label = text.rpartition(ON_CHANNEL)
        if name and label in labels:
            marker = Marker(t, name, duration)
            tied[marker] = (*tied.get(marker, ()), labels.index(label))
        else:
            markers.append(Marker(t, text, duration))
    return markers + [with_more(marker, channels=columns) for marker, columns in tied.items()]


def time_of_record(seconds: float) -> bytes:
    return f"+{_seconds(seconds)}\x14\x14\0".encode()


def annotation(marker: Marker, onset: float, labels: Sequence[str]) -> bytes:
    text, times = on_one_line(marker.text), f"+{_seconds(onset)}\x15{_seconds(marker.duration)}"
    texts = [f"{text}{ON_CHANNEL}{labels[column]}" for column in channels_of(marker)] or [text]
    return "".join(f"{times}\x14{text}\x14\0" for text in texts).encode(errors="replace")


def _seconds(seconds: float) -> str:
    return f"{max(seconds, 0):.7f}".rstrip("0").rstrip(".")

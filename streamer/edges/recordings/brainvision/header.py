"""The text of a `.vhdr` file."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from streamer.edges.recordings.brainvision.text import escape
from streamer.edges.recordings.metadata import Metadata, edges_hz
from streamer.edges.recordings.note import as_line, note_on
from streamer.edges.sources.description import Channel, Position
from streamer.edges.sources.signal_format import SignalFormat

FILTERS_LINE = re.compile(r"(?m)^Filters (.*) on channels ([\d ]+)$")
_OUR_TABLE = re.compile(r"(?m)^Channels\n-+\n# +Name +Number +Unit +Low.*\n(.+\n)*")
# Readers take the filters from the table under these headings, which no longer tells them all.
_HEADINGS = re.compile(r"(?m)^(Channels|S o f t w a r e  F i l t e r s)$")


def common_infos(path: Path) -> str:
    return f"\n[Common Infos]\nCodepage=UTF-8\nDataFile={path.with_suffix('.eeg').name}\n"


def header_text(path: Path, signal_format: SignalFormat, metadata: Metadata) -> str:
    channels = signal_format.channels
    sections = {
        "Binary Infos": "BinaryFormat=IEEE_FLOAT_32\n",
        "Channel Infos": _numbered(
            [f"{escape(c.label)},{escape(c.reference)},1,{escape(unit_of(c))}" for c in channels]
        ),
        "Coordinates": _numbered([_spherical(c.position) for c in channels])
        * any(c.position for c in channels),
        "Comment": _comment(channels, metadata),
    }
    return (
        f"Brain Vision Data Exchange Header File Version 1.0\n{common_infos(path)}"
        f"MarkerFile={path.with_suffix('.vmrk').name}\nDataFormat=BINARY\n"
        f"DataOrientation=MULTIPLEXED\nNumberOfChannels={len(channels)}\n"
        f"SamplingInterval={1e6 / signal_format.sfreq!r}\n"
    ) + "".join(f"\n[{name}]\n{text}" for name, text in sections.items() if text)


def unit_of(channel: Channel) -> str:
    return {"uV": "µV", "": "n/a"}.get(channel.known_unit, channel.known_unit)


def source_comment(comment: str) -> str:
    """Without what we say of the filters, which is written afresh each time."""
    return FILTERS_LINE.sub("", _OUR_TABLE.sub("", comment)).strip()


def _numbered(lines: Sequence[str]) -> str:
    return "".join(f"Ch{i}={line}\n" for i, line in enumerate(lines, 1))


def _spherical(position: Position | None) -> str:
    """The radius in millimetres, and theta and phi in degrees. Theta is negative on the left."""
    if position is None:
        return "0,0,0"
    x, y, z = position
    side = -1 if x < 0 else 1
    theta, phi = side * math.atan2(math.hypot(x, y), z), math.atan2(side * y, side * x)
    return f"{1000 * math.hypot(x, y, z):.6g},{math.degrees(theta):.6g},{math.degrees(phi):.6g}"


def our_comment(channels: Sequence[Channel], metadata: Metadata) -> str:
    numbers = defaultdict(list)
    for i, channel in enumerate(channels, 1):
        if channel.filters:
            numbers[" ".join(channel.filters.split())].append(str(i))
    lines = [f"Filters {text} on channels {' '.join(some)}" for text, some in numbers.items()]
    return "".join(f"{line}\n" for line in [*lines, as_line(note_on(channels, metadata))] if line)


def _comment(channels: Sequence[Channel], metadata: Metadata) -> str:
    source = _HEADINGS.sub(r"\1 (of the source)", metadata.comment).replace("[Comment]", "Comment")
    parts = [_filter_table(channels), our_comment(channels, metadata), source]
    return "".join(f"{part.strip()}\n\n" for part in parts if part) or "\n"


def _filter_table(channels: Sequence[Channel]) -> str:
    """As Recorder writes it. MNE reads it only if all channels agree, and complains otherwise."""
    edges = {edges_hz(channel.filters) for channel in channels}
    if len(edges) > 1 or edges == {(0, 0)} or not all(c.label == escape(c.label) for c in channels):
        return ""
    highpass, lowpass = edges.pop()
    rows = (
        f"{i}  {channel.label}  {i}  {''.join(unit_of(channel).split())}  "
        f"{highpass or 'DC'}  {lowpass or 'Off'}"
        for i, channel in enumerate(channels, 1)
    )
    heading = "#  Name  Number  Unit  Low Cutoff [Hz]  High Cutoff [Hz]"
    return "\n".join(["Channels", "--------", heading, *rows])

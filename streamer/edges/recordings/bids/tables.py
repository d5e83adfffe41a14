"""What the tables of a BIDS tree say of a recording's channels and events."""

import logging
import math
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from streamer.base.errors import StreamerError
from streamer.base.events import Marker
from streamer.base.labels import some
from streamer.edges.recordings.bids.files import Row, read_json, read_table
from streamer.edges.recordings.bids.names import datatype_of, inherited
from streamer.edges.recordings.metadata import with_more
from streamer.edges.recordings.recording import Contents
from streamer.edges.sources.channels import declared_kind
from streamer.edges.sources.description import Channel, Position
from streamer.edges.sources.units import microvolts_in

log = logging.getLogger(__name__)

_NAMING_COLUMNS = ("trial_type", "value")
INTRACRANIAL = ("ECOG", "SEEG", "DBS")
_ELECTRODES = ("EEG", "EOG", "HEOG", "VEOG", "ECG", "EMG")
_METRES_IN = {"m": 1.0, "cm": 0.01, "mm": 0.001}
_FRONT_FIRST = (
    "CTF",
    "EEGLAB",
    "EEGLAB-HJ",
    "4DBti",
    "KitYokogawa",
)  # x to the nose, y to the left
_RIGHT_FIRST = ("CapTrak", "ElektaNeuromag", "NeuromagElektaMEGIN", "ChietiItab")


def channel_rows(recording: Path) -> dict[str, Row]:
    if not (tables := inherited(recording, "channels.tsv")):
        return {}
    rows = read_table(tables[-1], "name", "type", optional=("units", "status"))
    return {row["name"]: row for row in rows}


def with_channel_table(path: Path, contents: Contents, warns: bool = False) -> Contents:
    """With the types, marks and positions of `channels.tsv` and `electrodes.tsv`."""
    rows, channels = channel_rows(path), contents.description.channels
    unlisted = [channel.label for channel in channels if channel.label not in rows]
    if warns and unlisted and inherited(path, "channels.tsv"):
        log.warning("channels.tsv does not list %s of %s.", some(unlisted), path.name)
    positions = _positions(path)
    channels = tuple(
        replace(
            _as_listed(channel, rows[channel.label], path) if channel.label in rows else channel,
            position=channel.position or positions.get(channel.label),
        )
        for channel in channels
    )
    return replace(contents, description=replace(contents.description, channels=channels))


def _as_listed(channel: Channel, row: Row, path: Path) -> Channel:
    is_brain = datatype_of(path) == "ieeg" and row["type"].upper() in INTRACRANIAL
    # The file's own unit is that of its numbers. Converters list µV for whatever has none.
    unit = row.get("units", "")
    is_believed = is_brain or row["type"].upper() in _ELECTRODES or not microvolts_in(unit)
    channel = replace(
        channel,
        unit=channel.unit or unit * is_believed,
        is_bad=row["status"].lower() == "bad" if row.get("status") else channel.is_bad,
    )
    if not row["type"]:
        return channel
    listed = replace(channel, kind=row["type"])
    # Names such as LAT1 mean something else inside the head.
    kind = "eeg" if is_brain else declared_kind(listed, trusts_type=True)
    return replace(channel, kind=kind, is_kind_known=True)


def _positions(recording: Path) -> dict[str, Position]:
    """From the nearest table whose axes are the head's."""
    for table in reversed(inherited(recording, "electrodes.tsv")):
        space = [entity for entity in table.name.split("_") if entity.startswith("space-")]
        systems = [
            p
            for p in inherited(recording, "coordsystem.json")
            if set(space) <= {*p.name.split("_")}
        ]
        system = read_json(*systems[-1:])
        name = system.get("EEGCoordinateSystem")
        metres = _METRES_IN.get(str(system.get("EEGCoordinateUnits")))
        if metres and name in (*_FRONT_FIRST, *_RIGHT_FIRST):
            rows = read_table(table, "name", "x", "y", "z")
            places = {row["name"]: _position(row, metres, name in _FRONT_FIRST) for row in rows}
            return {label: place for label, place in places.items() if place}
    return {}


def _position(row: Row, metres: float, is_front_first: bool) -> Position | None:
    try:
        x, y, z = (metres * float(row[axis]) for axis in "xyz")
    except ValueError:
        return None
    if not 0 < math.hypot(x, y, z) < math.inf:
        return None
    return (-y, x, z) if is_front_first else (x, y, z)


def with_events(recording: Path, own: Sequence[Marker], sfreq: float) -> list[Marker]:
    """The file's markers and those of `events.tsv`. `t` counts samples.

    An event that both have under different names keeps both, and each says who named it.
    """
    if not (listed := _events(recording, sfreq)):
        return list(own)
    near = defaultdict(list)
    for i, marker in enumerate(own):
        for step in (-1, 0, 1):
            near[round(marker.t) + step].append(i)
    # A file cannot say that a span began before its first sample.
    same = [[i for i in near[max(round(e.t), 0)] if own[i].text == e.text] for e in listed]
    taken, markers = {i for found in same for i in found}, list(own)
    for event, namesakes in zip(listed, same, strict=True):
        twins = [
            i for i in near[round(event.t)] if i not in taken and _is_twin(own[i], event, sfreq)
        ]
        if namesakes:
            markers[namesakes[0]] = replace(
                own[namesakes[0]], duration=own[namesakes[0]].duration or event.duration
            )
        elif twins:
            twin = min(twins, key=lambda i: abs(own[i].t - event.t))
            taken.add(twin)
            markers[twin] = with_more(own[twin], named_by="file")
            markers.append(with_more(event, named_by="table"))
        else:
            markers.append(event)
    return markers


def _is_twin(own: Marker, event: Marker, sfreq: float) -> bool:
    is_as_long = not own.duration or abs(own.duration - event.duration) * sfreq < 1.5
    return is_as_long and not own.text.lower().startswith(("bad", "new segment", "gap"))


def _events(recording: Path, sfreq: float) -> list[Marker]:
    if not (tables := inherited(recording, "events.tsv")):
        return []
    rows = event_rows(path := tables[-1])
    markers = [_marker(path, row, sfreq) for row in rows if row["onset"]]
    log.info("Taking %d markers from %s.", len(markers), path.name)
    if len(markers) < len(rows):
        log.warning("Leaving out %d events of %s with no onset.", len(rows) - len(markers), path)
    return markers


def event_rows(table: Path) -> list[Row]:
    """MATLAB and pandas write a missing time as NaN."""
    return [
        row | {name: "" for name in ("onset", "duration") if row.get(name, "").lower() == "nan"}
        for row in read_table(table, "onset", optional=("duration", "trial_type"))
    ]


def _marker(path: Path, row: Row, sfreq: float) -> Marker:
    times = row["onset"], row.get("duration") or "0"
    with suppress(ValueError):
        position, duration = float(times[0]) * sfreq, float(times[1])
        if math.isfinite(position + duration) and duration >= 0:
            name = next(filter(None, map(row.get, _NAMING_COLUMNS)), "event")
            return Marker(position, name, duration)
    raise StreamerError(
        f"{path} has an event with the onset {times[0][:40]!r} and the duration {times[1][:40]!r}. "
        "Give both in seconds, with a decimal point, or as n/a. A duration cannot be negative."
    )

"""XDF, as LabRecorder writes it."""

import gzip
import logging
from dataclasses import dataclass, replace
from logging.handlers import BufferingHandler
from pathlib import Path
from typing import Any

import numpy as np
import pyxdf

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.labels import some
from streamer.base.settings.config import Config
from streamer.edges.recordings.metadata import Metadata
from streamer.edges.recordings.recording import Contents, Track, check_values
from streamer.edges.recordings.xdf_claims import check_claims
from streamer.edges.sources.channels import is_never_a_voltage
from streamer.edges.sources.choice import answers_to, choose_eeg
from streamer.edges.sources.description import Channel, Description, position_from
from streamer.edges.sources.markers import MarkerReader
from streamer.edges.sources.rates import seconds_per_stamp
from streamer.edges.timebase.clock import FOREIGN_S

log = logging.getLogger(__name__)

FIRST_OFFSET_S = 5.0  # LabRecorder first measures a stream's clock this long after it starts


@dataclass(frozen=True)
class XdfStream:
    description: Description
    desc: dict[str, Any] | None  # the free-form part of the header, as pyxdf nests it
    samples: Any  # an array, or lists of strings
    stamps: Floats  # its own, with LSL's clock offsets applied
    times: Floats  # seconds on the recording computer's clock
    foreign: bool


def read_streams(path: Path) -> list[XdfStream]:
    complaints, pyxdf_log = BufferingHandler(capacity=2**30), logging.getLogger("pyxdf")
    complaints.setLevel(logging.ERROR)
    pyxdf_log.propagate, pyxdf_log.handlers = False, [complaints]
    try:
        with (gzip.open if path.suffix.lower() == ".xdfz" else open)(path, "rb") as file:
            check_claims(path, file)
            file.seek(0)
            streams, _ = pyxdf.load_xdf(file, dejitter_timestamps=False)
        if complaints.buffer:
            log.warning("%s is cut short or damaged; reading what is whole.", path)
        return [_stream(stream) for stream in streams]
    except StreamerError:
        raise
    except Exception as error:  # pyxdf fails in any way on a damaged file
        raise StreamerError(
            f"Cannot read {path}: {error}. Check that it is a complete XDF file."
        ) from error


def choose(path: Path, streams: list[XdfStream], wanted: str | None) -> XdfStream | None:
    filled = [stream for stream in streams if len(stream.stamps)]
    index = choose_eeg([stream.description for stream in filled], wanted)
    return None if index is None else filled[index]


def read(path: Path, config: Config) -> Contents:
    streams = read_streams(path)
    eeg = choose(path, streams, config.stream)
    if eeg is None:
        listing = "".join(f"\n  {s.description}, {len(s.stamps)} samples" for s in streams)
        missing = f"no stream named {config.stream!r}" if config.stream else "no EEG stream"
        raise StreamerError(f"{path} has {missing}. Choose one with --stream:{listing}")
    check_values(path, *eeg.samples.shape)
    others = [stream for stream in streams if stream is not eeg and len(stream.stamps)]
    if any(stream.foreign != eeg.foreign for stream in others):
        log.warning(
            "%s mixes clocks, and a file has no arrival times to map them by. Markers and gaze "
            "may be off by a second or so.",
            path,
        )
    markers = [
        marker
        for stream in others
        if stream.description.is_markers and _is_wanted(stream, config.markers)
        for marker in MarkerReader(stream.description)(stream.samples, stream.times)
        if np.isfinite(marker.t)
    ]
    gazes = [
        Track(stream.description, stream.samples.astype(float), stream.times)
        for stream in others
        if (_is_wanted(stream, (config.gaze,)) if config.gaze else stream.description.is_gaze)
    ]
    unwritten = [f"{d.name!r} ({d.type})" for s in others if not (d := s.description).is_markers]
    metadata = Metadata(left_out=(f"the other streams, {some(unwritten)}",) if unwritten else ())
    # Many programs declare the EEG's unit for their counters and motion sensors too.
    channels = tuple(
        replace(c, unit="") if c.microvolts and is_never_a_voltage(c.label) else c
        for c in eeg.description.channels
    )
    description, gaze = replace(eeg.description, channels=channels), next(iter(gazes), None)
    return Contents(description, eeg.samples, eeg.times, markers, gaze=gaze, metadata=metadata)


def _is_wanted(stream: XdfStream, names: tuple[str, ...]) -> bool:
    return not names or any(answers_to(stream.description, name) for name in names)


def _stream(stream: dict[str, Any]) -> XdfStream:
    info, stamps = stream["info"], np.asarray(stream["time_stamps"], float)
    desc = _child(info, "desc") or None
    listed = (_child(desc, "channels") or {}).get("channel", [])
    count = int(_text(info, "channel_count"))
    channels = [
        Channel(
            label=_text(node, "label"),
            unit=_text(node, "unit"),
            kind=_text(node, "type"),
            position=position_from(_text(_child(node, "location"), axis) for axis in "XYZ"),
        )
        for node in listed
    ]
    description = Description(
        name=_text(info, "name"),
        channels=tuple((channels + [Channel()] * count)[:count]),
        sfreq=float(_text(info, "nominal_srate")),
        type=_text(info, "type"),
        format=_text(info, "channel_format"),
        source_id=_text(info, "source_id"),
        host=_text(info, "hostname"),
    )
    times = stamps * (
        seconds_per_stamp(stamps, description.sfreq, "auto") if description.sfreq else 1
    )
    checks = np.add(stream["clock_times"], stream["clock_values"])  # on the recorder's clock
    foreign = bool(len(stamps) and len(checks)) and not (
        checks.min() - FOREIGN_S < times[0] < checks.max() + FOREIGN_S
    )
    if foreign:
        times = times - times[0] + checks[0] - FIRST_OFFSET_S
    return XdfStream(description, desc, stream["time_series"], stamps, times, foreign)


def _child(node: Any, key: str) -> Any:
    return (node.get(key) or [None])[0] if isinstance(node, dict) else None


def _text(node: Any, key: str) -> str:
    value = _child(node, key)
    return value.strip() if isinstance(value, str) else ""

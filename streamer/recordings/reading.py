"""Opening any supported recording."""

import logging
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from streamer.common import limits
from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.common.events import GAP_MARKER, Marker
from streamer.common.rows import BLOCK_VALUES, Rows, Spool, blocks, mapped, spans
from streamer.recordings import bids
from streamer.recordings.recording import GAZE_LABELS, Contents, OpenRecording, Recording, Track
from streamer.recordings.sidecars import read_gaze
from streamer.recordings.stamps import timing, without_repeats
from streamer.settings.config import Config
from streamer.sources.description import Description
from streamer.sources.markers import marker_text
from streamer.sources.signal_format import SignalFormat, interpret
from streamer.sources.triggers import TriggerLine
from streamer.system.files import check_readable

log = logging.getLogger(__name__)

PROBE_SAMPLES = 30_000
# Each module has `read(path, config) -> Contents`. MNE gets whatever is not listed.
_READERS = {
    ".xdf": "xdf",
    ".xdfz": "xdf",
    ".dat": "bci2000",
    ".csv": "table",
    ".tsv": "table",
    ".txt": "table",
    ".easy": "table",
}
SUFFIXES = (*_READERS, ".fif", ".edf", ".bdf", ".gdf", ".vhdr", ".set", ".cnt")
_OF_ANY_LENGTH = (".fif", ".edf", ".bdf", ".vhdr", ".csv", ".tsv", ".txt", ".easy")


def read_recording(path: Path, config: Config | None = None) -> Recording:
    return open_recording(path, config or Config()).loaded()


def open_recording(path: Path, config: Config) -> OpenRecording:
    """The samples stay on disk, where the format's library allows."""
    suffix = path.suffix.lower()
    check_readable(path, sys.maxsize if suffix in _OF_ANY_LENGTH else limits.MAX_FILE_BYTES)
    reader = import_module(f"streamer.recordings.{_READERS.get(suffix, 'mne_formats')}")
    contents: Contents = reader.read(path, config)
    if len(contents.samples) < 2:
        raise StreamerError(f"{path} holds no signal. Check that the recording was saved.")
    contents = without_repeats(path, contents)
    signal_format = _signal_format(contents, config)
    samples = mapped(contents.samples, lambda block: _scaled(block, signal_format.scale))
    times, origin, wrong_rate = timing(contents, signal_format, config)
    markers = _markers(path, contents, signal_format, times, origin)
    if len(markers) > limits.MAX_MARKERS_PER_S * max(times[-1], 1):
        raise StreamerError(
            f"{path} has over {limits.MAX_MARKERS_PER_S} markers a second. Name the real marker "
            "streams with --markers."
        )
    gaze = contents.gaze and replace(contents.gaze, times=contents.gaze.times - origin)
    gaze = gaze or _gaze_channels(signal_format, samples, times) or read_gaze(path)
    signal = _thinned(signal_format, samples, times)
    recording = OpenRecording(
        path, signal_format, *signal, markers, gaze, wrong_rate, contents.extras
    )
    if config.gap_markers and not contents.timed_markers:  # those come from other programs
        return replace(recording, gaps=_marked_gaps(recording))
    return recording


def _signal_format(contents: Contents, config: Config) -> SignalFormat:
    if contents.stamps_are_seconds and config.time_unit == "auto":
        config = config.updated(time_unit="s")
    probe = _scaled(contents.samples[:PROBE_SAMPLES], 1.0)
    stamps = None if contents.stamps is None else contents.stamps[:BLOCK_VALUES]
    return interpret(contents.description, probe, stamps, config)


def _scaled(block: Floats, scale: float | tuple[float, ...]) -> Floats:
    with np.errstate(over="ignore", invalid="ignore"):
        return np.multiply(block, scale, dtype=np.float64)


def _thinned(signal_format: SignalFormat, samples: Rows, times: Rows) -> tuple[Rows, Rows]:
    if signal_format.stride == 1:
        return samples, times
    decimate, kept, kept_times = signal_format.decimator(), Spool(), Spool()
    for span in spans(samples):
        block, block_times = decimate(samples[span], times[span])
        kept.append(block)
        kept_times.append(block_times)
    return kept.rows(), kept_times.rows()


def _marked_gaps(recording: OpenRecording) -> tuple[int, ...]:
    """Most formats have no timestamps, so we write a gap as a marker on the sample after it."""
    marked = [m.t for m in recording.markers if m.text == GAP_MARKER and not m.duration]
    if marked:
        log.info(
            "Taking %d markers named %s for gaps in the signal. If they are events, set "
            "gap_markers to false.", len(marked), GAP_MARKER,
        )  # fmt: skip
    times, longest = recording.times, 2 / recording.signal_format.sfreq
    indices = sorted({round(recording.position(t)) for t in marked})
    return tuple(i for i in indices if i and times[i] - times[i - 1] < longest)


def _gaze_channels(signal_format: SignalFormat, samples: Rows, times: Rows) -> Track | None:
    labels = [label.lower() for label in signal_format.labels]
    if not set(GAZE_LABELS) <= set(labels):
        return None
    columns = [labels.index(label) for label in GAZE_LABELS]
    channels = tuple(signal_format.channels[column] for column in columns)
    points = np.vstack([block[:, columns] for block in blocks(samples)])
    return Track(Description("gaze", channels, signal_format.sfreq, "Gaze"), points, times[:])


def _markers(
    path: Path, contents: Contents, signal_format: SignalFormat, times: Rows, origin: float
) -> list[Marker]:
    indexed = contents.indexed_markers
    indexed = _joined(indexed, _triggers(contents.samples, signal_format))
    indexed = _joined(indexed, bids.read_events(path, signal_format.source_sfreq))
    markers = [replace(marker, t=_time_at(times, marker.t)) for marker in indexed]
    markers += [replace(marker, t=marker.t - origin) for marker in contents.timed_markers]
    return sorted((replace(m, text=marker_text(m.text)) for m in markers), key=lambda m: m.t)


def _triggers(samples: Rows, signal_format: SignalFormat) -> list[Marker]:
    lines = {
        column: TriggerLine(channel.label, signal_format.source_sfreq)
        for column, channel in enumerate(signal_format.channels)
        if channel.kind == "stim"
    }
    for block in blocks(samples) if lines else ():
        for column, line in lines.items():
            line.add(_scaled(block[:, column], signal_format.scale[column]))
    return [marker for line in lines.values() for marker in line.markers()]


def _joined(markers: list[Marker], more: list[Marker]) -> list[Marker]:
    """An event that was saved in two ways counts once, also if they are a sample apart."""
    seen = {(round(marker.t) + step, marker.text) for marker in markers for step in (-1, 0, 1)}
    return markers + [marker for marker in more if (round(marker.t), marker.text) not in seen]


def _time_at(times: Rows, position: float) -> float:
    before = int(min(max(position, 0), len(times) - 2))
    return float(np.interp(position - before, (0, 1), times[before : before + 2]))

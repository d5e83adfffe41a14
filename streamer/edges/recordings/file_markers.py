"""A file's markers from all their places: its annotations, its trigger lines and a BIDS table."""

import logging
from dataclasses import replace
from pathlib import Path

import numpy as np

from streamer.base.errors import StreamerError
from streamer.base.events import Marker
from streamer.base.labels import some
from streamer.base.limits import MAX_MARKERS_PER_S
from streamer.base.rows import Rows, blocks
from streamer.edges.recordings.bids.tables import with_events
from streamer.edges.recordings.file_format import scaled
from streamer.edges.recordings.recording import Contents
from streamer.edges.sources.markers import marker_text
from streamer.edges.sources.signal_format import SignalFormat
from streamer.edges.sources.triggers import TriggerLine

log = logging.getLogger(__name__)


def read_markers(
    path: Path, contents: Contents, signal_format: SignalFormat, times: Rows, origin: float
) -> list[Marker]:
    sfreq = signal_format.source_sfreq
    indexed = _joined(contents.indexed_markers, _triggers(contents, signal_format))
    indexed = _within(path, with_events(path, indexed, sfreq), len(times), sfreq)
    markers = [replace(marker, t=_time_at(times, marker.t)) for marker in indexed]
    markers += [replace(marker, t=marker.t - origin) for marker in contents.timed_markers]
    if len(markers) > MAX_MARKERS_PER_S * max(times[-1], 1):
        raise StreamerError(
            f"{path} has over {MAX_MARKERS_PER_S} markers a second. Name the real marker streams "
            "with --markers."
        )
    return sorted((replace(m, text=marker_text(m.text)) for m in markers), key=lambda m: m.t)


def _triggers(contents: Contents, signal_format: SignalFormat) -> list[Marker]:
    sfreq, markers = signal_format.source_sfreq, list[Marker]()
    triggers = {i: c for i, c in enumerate(signal_format.channels) if c.kind == "stim"}
    lines = {i: TriggerLine(c.label, sfreq) for i, c in triggers.items() if not c.sfreq}
    for block in blocks(contents.samples) if lines else ():
        for i, line in lines.items():
            line.add(scaled(block[:, i], signal_format.scale[i]))
    for i, channel in triggers.items():
        if channel.sfreq:  # a pulse may be shorter than a sample of the EEG
            lines[i] = TriggerLine(channel.label, channel.sfreq)
            for block in blocks(contents.own_samples[i]):
                lines[i].add(block[:, 0])
        ratio = sfreq / (channel.sfreq or sfreq)
        markers = _joined(markers, [replace(m, t=m.t * ratio) for m in lines[i].markers()])
    return markers


def _joined(markers: list[Marker], more: list[Marker]) -> list[Marker]:
    """An event that was saved in two ways counts once, also if they are a sample apart."""
    seen = {(round(marker.t) + step, marker.text) for marker in markers for step in (-1, 0, 1)}
    return markers + [marker for marker in more if (round(marker.t), marker.text) not in seen]


def _within(path: Path, markers: list[Marker], n_samples: int, sfreq: float) -> list[Marker]:
    """A span that starts before the first sample keeps its end."""
    kept, outside = [], []
    for marker in markers:
        end = marker.t + marker.duration * sfreq
        if marker.t > n_samples or end < -1:
            outside.append(repr(marker.text[:40]))
        else:
            kept.append(replace(marker, duration=max(end, 0) / sfreq) if marker.t < 0 else marker)
    if outside:
        log.warning("Leaving out markers that lie outside %s: %s.", path.name, some(outside))
    return kept


def _time_at(times: Rows, position: float) -> float:
    before = int(min(max(position, 0), len(times) - 2))
    return float(np.interp(position - before, (0, 1), times[before : before + 2]))

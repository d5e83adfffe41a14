"""Opening any supported recording."""

import logging
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from streamer.common import limits
from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.common.events import Marker
from streamer.recordings.recording import GAZE_LABELS, Contents, Recording, Track
from streamer.settings.config import Config
from streamer.sources import rates
from streamer.sources.description import Description
from streamer.sources.markers import marker_text
from streamer.sources.signal_format import Layout, interpret
from streamer.sources.timeline import Timeline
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
}


def read_recording(path: Path, config: Config | None = None) -> Recording:
    config = config or Config()
    check_readable(path, limits.MAX_FILE_BYTES)
    reader = import_module(
        f"streamer.recordings.{_READERS.get(path.suffix.lower(), 'mne_formats')}"
    )
    contents: Contents = reader.read(path, config)
    if len(contents.samples) < 2:
        raise StreamerError(f"{path} holds no signal. Check that the recording was saved.")
    probe = contents.samples[:PROBE_SAMPLES].astype(float)
    layout = interpret(contents.description, probe, contents.stamps, config)
    samples = np.asarray(contents.samples, float)
    with np.errstate(over="ignore", invalid="ignore"):
        samples *= layout.scale
    times, origin, wrong_rate = _times(contents, layout, config)
    markers = _markers(contents, layout, samples, times, origin)
    if len(markers) > limits.MAX_MARKERS_PER_S * max(times[-1], 1):
        raise StreamerError(
            f"{path} has over {limits.MAX_MARKERS_PER_S} markers a second. Name the real marker "
            "streams with --markers."
        )
    gaze = contents.gaze and replace(contents.gaze, times=contents.gaze.times - origin)
    gaze = gaze or _gaze_channels(layout, samples, times)
    return Recording(path, layout, samples, times, markers, gaze, wrong_rate, contents.extras)


def _gaze_channels(layout: Layout, samples: Floats, times: Floats) -> Track | None:
    labels = [label.lower() for label in layout.labels]
    if not set(GAZE_LABELS) <= set(labels):
        return None
    columns = [labels.index(label) for label in GAZE_LABELS]
    channels = tuple(layout.channels[column] for column in columns)
    return Track(Description("gaze", channels, layout.sfreq, "Gaze"), samples[:, columns], times)


def _times(contents: Contents, layout: Layout, config: Config) -> tuple[Floats, float, bool]:
    """Return times from 0, the stamp that became 0, and whether the rate is wrong."""
    counted = np.arange(len(contents.samples)) / layout.sfreq
    if contents.stamps is None:
        return counted, 0.0, False
    seconds = contents.stamps * layout.seconds_per_stamp
    period = rates.stamp_period(seconds)
    times = Timeline(layout.sfreq, config.gap_s)(seconds)
    wrong = abs(period * layout.sfreq - 1) > rates.TOLERANCE + rates.JITTER_S / counted[-1]
    if wrong and (config.sfreq or period <= 0) and not contents.timed_markers:
        log.warning("The timestamps do not fit %g Hz; counting samples instead.", layout.sfreq)
        return counted, 0.0, False
    if wrong and period > 0:
        log.warning(rates.rate_warning(layout.sfreq, 1 / period))
    return times - times[0], float(times[0]), wrong


def _markers(
    contents: Contents, layout: Layout, samples: Floats, times: Floats, origin: float
) -> list[Marker]:
    indexed = contents.indexed_markers + [
        marker
        for column, channel in enumerate(layout.channels)
        if channel.kind == "stim"
        for marker in _trigger_markers(samples[:, column], channel.label)
    ]
    # A trigger that was also saved as an annotation counts once.
    seen = {(round(marker.t), marker.text) for marker in contents.indexed_markers}
    own = len(contents.indexed_markers)
    indexed = indexed[:own] + [m for m in indexed[own:] if (round(m.t), m.text) not in seen]
    at = np.interp([marker.t for marker in indexed], np.arange(len(times)), times)
    markers = [replace(marker, t=float(t)) for marker, t in zip(indexed, at, strict=True)]
    markers += [replace(marker, t=marker.t - origin) for marker in contents.timed_markers]
    return sorted((replace(m, text=marker_text(m.text)) for m in markers), key=lambda m: m.t)


def _trigger_markers(values: Floats, label: str) -> list[Marker]:
    """A marker wherever a trigger channel changes to a whole number other than zero."""
    values = np.nan_to_num(values, posinf=0, neginf=0)
    if (values != np.round(values)).any():
        return []
    if label.lower() == "status":  # BioSemi keeps its own flags in the upper bits
        values = values % 2**16
    changes = np.flatnonzero((np.diff(values, prepend=0) != 0) & (values != 0))
    if len(changes) > len(values) / 4:  # a counter or a sensor, whatever its name
        return []
    return [Marker(float(i), marker_text(values[i])) for i in changes]

"""Opening any supported recording."""

import logging
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from streamer.common import limits
from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.common.events import GAP_MARKER, Marker
from streamer.recordings.recording import GAZE_LABELS, Contents, Recording, Track
from streamer.recordings.sidecars import read_gaze
from streamer.settings.config import Config
from streamer.sources import rates
from streamer.sources.description import Description
from streamer.sources.markers import marker_text, trigger_markers
from streamer.sources.signal_format import SignalFormat, interpret
from streamer.system.files import check_readable
from streamer.timebase.glitches import without_glitches
from streamer.timebase.repeats import RepeatFilter
from streamer.timebase.timeline import Timeline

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


def read_recording(path: Path, config: Config | None = None) -> Recording:
    config = config or Config()
    check_readable(path, limits.MAX_FILE_BYTES)
    reader = import_module(
        f"streamer.recordings.{_READERS.get(path.suffix.lower(), 'mne_formats')}"
    )
    contents: Contents = reader.read(path, config)
    if len(contents.samples) < 2:
        raise StreamerError(f"{path} holds no signal. Check that the recording was saved.")
    contents = _without_repeats(path, contents)
    probe = contents.samples[:PROBE_SAMPLES].astype(float)
    if contents.stamps_are_seconds and config.time_unit == "auto":
        config = config.updated(time_unit="s")
    signal_format = interpret(contents.description, probe, contents.stamps, config)
    samples = np.asarray(contents.samples, float)
    with np.errstate(over="ignore", invalid="ignore"):
        samples *= signal_format.scale
    times, origin, wrong_rate = _times(contents, signal_format, config)
    markers = _markers(contents, signal_format, samples, times, origin)
    if len(markers) > limits.MAX_MARKERS_PER_S * max(times[-1], 1):
        raise StreamerError(
            f"{path} has over {limits.MAX_MARKERS_PER_S} markers a second. Name the real marker "
            "streams with --markers."
        )
    gaze = contents.gaze and replace(contents.gaze, times=contents.gaze.times - origin)
    gaze = gaze or _gaze_channels(signal_format, samples, times) or read_gaze(path)
    recording = Recording(
        path,
        signal_format,
        *signal_format.decimator()(samples, times),
        markers,
        gaze,
        wrong_rate,
        contents.extras,
    )
    if config.gap_markers and not contents.timed_markers:  # those come from other programs
        return replace(recording, gaps=_marked_gaps(recording))
    return recording


def _without_repeats(path: Path, contents: Contents) -> Contents:
    """A recorder of LSL keeps whatever the source sent twice."""
    stamps, sfreq = contents.stamps, contents.description.sfreq
    if stamps is None or not (sfreq and contents.description.host) or contents.indexed_markers:
        return contents
    is_new, size = RepeatFilter(sfreq), max(round(sfreq), 1)
    parts = [slice(start, start + size) for start in range(0, len(stamps), size)]
    new = np.concatenate([is_new(stamps[part], contents.samples[part]) for part in parts])
    if new.all():
        return contents
    log.warning("%s holds %d samples twice. Each is used once.", path, (~new).sum())
    return replace(contents, samples=contents.samples[new], stamps=stamps[new])


def _marked_gaps(recording: Recording) -> tuple[int, ...]:
    """Most formats have no timestamps, so we write a gap as a marker on the sample after it."""
    marked = [m.t for m in recording.markers if m.text == GAP_MARKER and not m.duration]
    if marked:
        log.info(
            "Taking %d markers named %s for gaps in the signal. If they are events, set "
            "gap_markers to false.", len(marked), GAP_MARKER,
        )  # fmt: skip
    steps = np.diff(recording.times, prepend=-np.inf)
    indices = sorted({round(recording.position(t)) for t in marked})
    return tuple(i for i in indices if steps[i] < 2 / recording.signal_format.sfreq)


def _gaze_channels(signal_format: SignalFormat, samples: Floats, times: Floats) -> Track | None:
    labels = [label.lower() for label in signal_format.labels]
    if not set(GAZE_LABELS) <= set(labels):
        return None
    columns = [labels.index(label) for label in GAZE_LABELS]
    channels = tuple(signal_format.channels[column] for column in columns)
    return Track(
        Description("gaze", channels, signal_format.sfreq, "Gaze"), samples[:, columns], times
    )


def _times(
    contents: Contents, signal_format: SignalFormat, config: Config
) -> tuple[Floats, float, bool]:
    """Return times from 0, the stamp that became 0, and whether the rate is wrong."""
    sfreq = signal_format.source_sfreq
    counted = np.arange(len(contents.samples)) / sfreq
    if contents.stamps is None:
        return counted, 0.0, False
    seconds = contents.stamps * signal_format.seconds_per_stamp
    period = rates.stamp_period(seconds)
    times = Timeline(sfreq, config.gap_s)(without_glitches(seconds, sfreq, config.gap_s))
    wrong = abs(period * sfreq - 1) > rates.TOLERANCE + rates.JITTER_S / counted[-1]
    if wrong and (config.sfreq or period <= 0) and not contents.timed_markers:
        log.warning("The timestamps do not fit %g Hz; counting samples instead.", sfreq)
        return counted, 0.0, False
    if wrong and period > 0:
        log.warning(rates.rate_warning(sfreq, 1 / period))
    return times - times[0], float(times[0]), wrong


def _markers(
    contents: Contents, signal_format: SignalFormat, samples: Floats, times: Floats, origin: float
) -> list[Marker]:
    indexed = contents.indexed_markers + [
        marker
        for column, channel in enumerate(signal_format.channels)
        if channel.kind == "stim"
        for marker in trigger_markers(samples[:, column], channel.label, signal_format.source_sfreq)
    ]
    # A trigger that was also saved as an annotation counts once.
    seen = {(round(marker.t), marker.text) for marker in contents.indexed_markers}
    own = len(contents.indexed_markers)
    near = (-1, 0, 1)  # thinning may have put the two in neighbouring samples
    indexed[own:] = [
        m for m in indexed[own:] if not any((round(m.t) + i, m.text) in seen for i in near)
    ]
    at = np.interp([marker.t for marker in indexed], np.arange(len(times)), times)
    markers = [replace(marker, t=float(t)) for marker, t in zip(indexed, at, strict=True)]
    markers += [replace(marker, t=marker.t - origin) for marker in contents.timed_markers]
    return sorted((replace(m, text=marker_text(m.text)) for m in markers), key=lambda m: m.t)

"""Opening any supported recording."""

import logging
import sys
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np

from streamer.base import limits
from streamer.base.errors import StreamerError
from streamer.base.events import GAP_MARKER
from streamer.base.rows import Rows, Spool, blocks, columns, mapped, spans
from streamer.base.settings.config import Config
from streamer.base.system.files import check_readable
from streamer.edges.recordings import formats
from streamer.edges.recordings.bids.tables import with_channel_table
from streamer.edges.recordings.file_format import file_format, scaled
from streamer.edges.recordings.file_markers import read_markers
from streamer.edges.recordings.metadata import with_filters
from streamer.edges.recordings.note import with_note
from streamer.edges.recordings.pauses import without_filler
from streamer.edges.recordings.recording import (
    GAZE_LABELS,
    Contents,
    OpenRecording,
    Recording,
    Track,
)
from streamer.edges.recordings.sidecars import read_gaze
from streamer.edges.recordings.stamps import timing, without_repeats
from streamer.edges.recordings.trigger_codes import with_codes
from streamer.edges.sources.decimation import PASS_SHARE
from streamer.edges.sources.description import Description
from streamer.edges.sources.signal_format import SignalFormat

log = logging.getLogger(__name__)


def read_recording(path: Path, config: Config | None = None) -> Recording:
    return open_recording(path, config or Config()).loaded()


def open_recording(path: Path, config: Config, trained: Sequence[str] = ()) -> OpenRecording:
    """The samples stay on disk, where the format's library allows. `trained` are EEG."""
    contents = _contents(path := formats.head_of(path), config)
    signal_format = file_format(contents, config, trained)
    contents = with_codes(contents, signal_format.channels)
    samples = mapped(contents.samples, lambda block: scaled(block, signal_format.scale))
    times, origin, wrong_rate = timing(contents, signal_format, config)
    markers = read_markers(path, contents, signal_format, times, origin)
    gaze = contents.gaze and replace(contents.gaze, times=contents.gaze.times - origin)
    gaze = gaze or _gaze_channels(signal_format, samples, times) or read_gaze(path)
    channels, own = signal_format.channels, contents.own_samples
    recording = OpenRecording(
        path, signal_format, samples, times, markers, gaze, wrong_rate, contents.extras,
        own_samples={i: rows for i, rows in own.items() if channels[i].kind != "eeg"},
        own_labels=tuple(channel.label for channel in contents.description.channels),
        metadata=contents.metadata,
    )  # fmt: skip
    recording = without_filler(_thinned(recording))
    if config.gap_markers and not contents.timed_markers:  # those come from other programs
        return replace(recording, gaps=tuple(sorted({*recording.gaps, *_marked_gaps(recording)})))
    return recording


def _contents(path: Path, config: Config) -> Contents:
    if not formats.is_folder_format(path):
        most_bytes = sys.maxsize if formats.is_of_any_length(path) else limits.MAX_FILE_BYTES
        check_readable(path, most_bytes)
    contents = import_module(f"streamer.edges.recordings.{formats.reader_for(path)}").read(
        path, config
    )
    if len(contents.samples) < 2:
        raise StreamerError(f"{path} holds no signal. Check that the recording was saved.")
    return with_channel_table(path, with_note(path, without_repeats(path, contents)), warns=True)


def _thinned(recording: OpenRecording) -> OpenRecording:
    """Channels other than EEG are kept as they were too, for a format with several rates."""
    signal_format, samples = recording.signal_format, recording.samples
    if signal_format.stride == 1:
        return recording
    decimate, kept, kept_times = signal_format.decimator(), Spool(), Spool()
    for span in spans(samples):
        block, block_times = decimate(samples[span], recording.times[span])
        kept.append(block)
        kept_times.append(block_times)
    lowpass = f"LP:{PASS_SHARE * signal_format.sfreq:g}Hz"
    channels = tuple(
        replace(c, filters=with_filters(c.filters, lowpass))
        if c.kind == "eeg"
        else replace(c, sfreq=c.sfreq or signal_format.source_sfreq)
        for c in signal_format.channels
    )
    own = {i: columns(samples, [i]) for i, c in enumerate(channels) if c.kind != "eeg"}
    return replace(
        recording,
        signal_format=replace(signal_format, channels=channels),
        samples=kept.rows(),
        times=kept_times.rows(),
        own_samples=own | dict(recording.own_samples),
    )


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
    picks = [labels.index(label) for label in GAZE_LABELS]
    channels = tuple(signal_format.channels[pick] for pick in picks)
    points = np.vstack([block[:, picks] for block in blocks(samples)])
    return Track(Description("gaze", channels, signal_format.sfreq, "Gaze"), points, times[:])

"""Pauses that a file fills with zeros. The pipeline meets them as gaps, and outputs keep them."""

from dataclasses import replace

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.events import Marker
from streamer.common.rows import LazyRows, Rows, blocks
from streamer.recordings.metadata import SKIP_MARKER
from streamer.recordings.recording import OpenRecording


def without_filler(recording: OpenRecording) -> OpenRecording:
    """The samples that were really taken, each at its time. `filled` is the recording as it was."""
    skips = [marker for marker in recording.markers if marker.text == SKIP_MARKER]
    filler = [span for marker in skips if (span := _filler(recording, marker))]
    runs, start = [], 0
    for span in [*filler, range(len(recording.times), len(recording.times))]:
        runs += [range(start, span.start)] if span.start > start else []
        start = max(start, span.stop)
    if not filler or sum(map(len, runs)) < 2:
        return recording
    joins = np.cumsum([len(run) for run in runs])[:-1].tolist()
    times, hidden_s = _only(recording.times, runs), 2 / recording.signal_format.sfreq
    return replace(
        recording,
        samples=_only(recording.samples, runs),
        times=times,
        gaps=tuple(i for i in joins if times[i] - times[i - 1] > hidden_s * 0.75),
        filled=(recording, tuple(runs)),
    )


def _filler(recording: OpenRecording, marker: Marker) -> range | None:
    """Only if the EEG really stands still there. MNE starts the marker half a sample early."""
    start = int(np.ceil(recording.position(marker.t) - 0.25))
    length = round(marker.duration * recording.signal_format.sfreq)
    span = range(start, min(start + length, len(recording.times)))
    if len(span) < 2:
        return None
    eeg = [channel.kind == "eeg" for channel in recording.signal_format.channels]
    inner = _only(recording.samples, [span[1:-1] or span])  # its ends may have been rounded
    is_still = all((block[:, eeg] == inner[0][eeg]).all() for block in blocks(inner))
    return span if is_still else None


def _only(rows: Rows, runs: list[range]) -> LazyRows:
    firsts = np.cumsum([0, *map(len, runs)]).tolist()

    def read(start: int, stop: int) -> Floats:
        parts = (
            run[max(start - at, 0) : max(stop - at, 0)]
            for run, at in zip(runs, firsts, strict=False)
        )
        return np.concatenate([rows[part.start : part.stop] for part in parts if part])

    return LazyRows((firsts[-1], *rows.shape[1:]), read)


def with_columns(recording: OpenRecording, picks: list[int], new: Rows) -> OpenRecording:
    """The whole recording, filler included, with these columns replaced in its real samples."""
    whole, runs = recording.filled or (recording, (range(len(recording.times)),))
    firsts = np.cumsum([0, *map(len, runs)]).tolist()

    def read(start: int, stop: int) -> Floats:
        if len(picks) == whole.samples.shape[1] and not recording.filled:
            block = np.empty((stop - start, len(picks)))
        else:
            block = np.array(whole.samples[start:stop], float)
        for run, at in zip(runs, firsts, strict=False):
            if (first := max(start, run.start)) < (last := min(stop, run.stop)):
                taken = slice(at + first - run.start, at + last - run.start)
                block[first - start : last - start, picks] = new[taken]
        return block

    return OpenRecording(**vars(whole) | {"samples": LazyRows(whole.samples.shape, read)})

"""Pauses that a file fills with zeros. The pipeline meets them as gaps, and outputs keep them."""

import math
from dataclasses import replace

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.rows import LazyRows, Rows, blocks, columns
from streamer.edges.recordings.metadata import SKIP_MARKER
from streamer.edges.recordings.recording import OpenRecording

LONGEST_PADDING_S = 2.0


def without_filler(recording: OpenRecording) -> OpenRecording:
    """The samples that were really taken, each at its time. `filled` is the recording as it was."""
    filler, runs, start = _filler(recording), [], 0
    for span in filler:
        runs += [range(start, span.start)] if span.start > start else []
        start = max(start, span.stop)
    if sum(map(len, runs)) < 2:
        return recording
    joins = np.cumsum([len(run) for run in runs])[:-1].tolist()
    return replace(
        recording,
        samples=_only(recording.samples, runs),
        times=_only(recording.times, runs),
        gaps=tuple(joins),  # also those that are too short for their times to show
        filled=(recording, tuple(runs)),
    )


def _filler(recording: OpenRecording) -> list[range]:
    """Where the EEG stands still at a marked pause. Net Station also pads the ends of its parts."""
    length, sfreq = len(recording.times), recording.signal_format.sfreq
    skips = [marker for marker in recording.markers if marker.text == SKIP_MARKER]
    eeg = [i for i, channel in enumerate(recording.signal_format.channels) if channel.kind == "eeg"]
    samples, reach, spans = columns(recording.samples, eeg), round(LONGEST_PADDING_S * sfreq), []
    for marker in skips:
        start = math.ceil(recording.position(marker.t) - 0.25)  # MNE's is half a sample early
        stop = min(start + round(marker.duration * sfreq), length)
        if not (inner := range(start + 1, stop - 1)):  # its ends may have been rounded
            continue
        still = samples[inner.start]
        if all((block == still).all() for block in blocks(_only(samples, [inner]))):
            before = _leading(samples[max(inner.start - reach, 0) : inner.start][::-1], still)
            after = _leading(samples[inner.stop : inner.stop + reach], still)
            spans.append(range(inner.start - before, inner.stop + after))
    if spans:
        spans.append(range(length - _leading(samples[-reach:][::-1], still), length))
    return spans


def _leading(block: Floats, row: Floats) -> int:
    """How many of its first rows equal this one."""
    return int(np.cumprod((block == row).all(axis=1)).sum())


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

"""Saving a recording as FIF, EDF, BrainVision or CSV."""

import csv
import json
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np

from streamer.common.errors import StreamerError
from streamer.common.rows import blocks, spans
from streamer.recordings import brainvision
from streamer.recordings.edf_writer import write_edf
from streamer.recordings.recording import OpenRecording
from streamer.recordings.table import ANNOTATIONS
from streamer.system.files import atomic_output, check_writable
from streamer.system.text import spreadsheet_safe


def check_output(path: Path, overwrite: bool) -> None:
    if path.suffix not in _WRITERS:
        raise StreamerError(f"Cannot write {path}. End its name with {', '.join(_WRITERS)}.")
    for suffix in brainvision.SUFFIXES if path.suffix == ".vhdr" else [path.suffix]:
        check_writable(path.with_suffix(suffix), overwrite)


def write_recording(recording: OpenRecording, path: Path, overwrite: bool = False) -> None:
    check_output(path, overwrite)
    with atomic_output(path, overwrite) as scratch:
        _WRITERS[path.suffix](recording, scratch)


def _write_fif(recording: OpenRecording, path: Path) -> None:
    from streamer.recordings.fif_writer import write_fif  # MNE is slow to import

    write_fif(recording, path)


def _write_brainvision(recording: OpenRecording, path: Path) -> None:
    with brainvision.BrainVisionWriter(path, recording.signal_format, recording.date) as writer:
        for block in blocks(recording.samples):
            writer.append(block)
        for marker in recording.markers:
            writer.mark(recording.position(marker.t), marker.text, marker.duration)


def _write_csv(recording: OpenRecording, path: Path) -> None:
    notes = defaultdict(list)
    for marker in recording.markers:
        notes[round(recording.position(marker.t))].append([marker.text, marker.duration])
    labels = map(spreadsheet_safe, recording.signal_format.labels)
    styles = ["%.4f" if c.kind == "eeg" else "%.15g" for c in recording.signal_format.channels]
    row_style = ",".join(["%.6f", *styles])
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(
            ["time", *labels, *[ANNOTATIONS] * bool(notes)]
        )
        rows = (
            row
            for span in spans(recording.samples)
            for row in np.column_stack([recording.times[span], recording.samples[span]])
        )
        for i, values in enumerate(rows):
            note = json.dumps(notes[i], ensure_ascii=False).replace('"', '""') if i in notes else ""
            tail = f',"{note}"' if note else "," * bool(notes)
            file.write(f"{row_style % tuple(values.tolist())}{tail}\n")


_WRITERS: dict[str, Callable[[OpenRecording, Path], None]] = {
    ".fif": _write_fif,
    ".edf": write_edf,
    ".vhdr": _write_brainvision,
    ".csv": _write_csv,
}
SUFFIXES = tuple(_WRITERS)

"""Saving a table with a row a sample: its time, each channel, and any markers."""

import csv
import json
from collections import defaultdict
from pathlib import Path

import numpy as np

from streamer.base.rows import spans
from streamer.base.system.text import spreadsheet_safe
from streamer.edges.recordings.metadata import channels_of
from streamer.edges.recordings.recording import OpenRecording
from streamer.edges.recordings.table import ANNOTATIONS


def write_csv(recording: OpenRecording, path: Path) -> None:
    signal_format, notes = recording.signal_format, defaultdict(list)
    for marker in recording.markers:
        labels = [signal_format.labels[column] for column in channels_of(marker)]
        entry = [marker.text, marker.duration, *([labels] if labels else [])]
        notes[round(recording.position(marker.t))].append(entry)
    styles = ["%.4f" if channel.kind == "eeg" else "%.15g" for channel in signal_format.channels]
    row_style = ",".join(["%.6f", *styles])
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(
            ["time", *map(spreadsheet_safe, signal_format.labels), *[ANNOTATIONS] * bool(notes)]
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

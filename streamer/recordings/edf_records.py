"""What MNE does not tell of an EDF or BDF file's records: their length, and their pauses."""

import re
from pathlib import Path

import numpy as np

from streamer.common.events import Marker
from streamer.common.rows import Rows, counted, mapped

_NOTE = re.compile(rb"([-+][\d.]+)(?:\x15([\d.]+))?\x14([^\x00]*)")


def record_length(path: Path, sfreq: float) -> int:
    """In samples; 1 for a format that has no records."""
    if path.suffix.lower() not in (".edf", ".bdf"):
        return 1
    with path.open("rb") as file:
        return max(round((float(file.read(252)[244:].strip(b"\0")) or 1) * sfreq), 1)


def is_paused(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(197)[192:] in (b"EDF+D", b"BDF+D")


def read_times(path: Path, n_samples: int, sfreq: float) -> tuple[Rows, list[Marker]]:
    """Each sample's time, and the annotations on that clock."""
    starts, markers = [], []
    with path.open("rb") as file:
        head = file.read(256)
        count, width = int(head[252:256]), 3 if head[:1] == b"\xff" else 2
        fields = file.read(256 * count)
        sizes = [width * int(fields[216 * count + 8 * i :][:8]) for i in range(count)]
        edges = np.cumsum([0, *sizes]).tolist()
        notes = [i for i in range(count) if b"Annotations" in fields[16 * i :][:16]]
        while len(record := file.read(edges[-1])) == edges[-1]:
            found = [m for i in notes for m in _NOTE.findall(record[edges[i] : edges[i + 1]])]
            starts.append(float(found[0][0]))  # a record's first note is its own time
            markers += [
                Marker(float(onset), _decoded(text), float(duration or 0))
                for onset, duration, texts in found
                for text in filter(None, texts.split(b"\x14"))
            ]
    firsts, length = np.array(starts), n_samples // len(starts)
    times = mapped(
        counted(n_samples, 1), lambda i: firsts[i.astype(int) // length] + i % length / sfreq
    )
    return times, markers


def _decoded(text: bytes) -> str:
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")

"""Gaze and selections, in tables beside a recording of ours. `t` is seconds into its samples."""

import csv
import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple, TextIO, TypeVar

import numpy as np
from pydantic import TypeAdapter, ValidationError

from streamer.base.errors import StreamerError
from streamer.edges.recordings.recording import GAZE_LABELS, Track
from streamer.edges.sources.description import Channel, Description


class GazePoint(NamedTuple):
    """In shares of the screen, from its top left."""

    t: float
    x: float
    y: float


class Selection(NamedTuple):
    t: float
    look_s: float
    key: str
    mode: str
    characters: int
    with_eeg: bool


Row = TypeVar("Row", GazePoint, Selection)
_ENDINGS = {GazePoint: "-gaze.csv", Selection: "-selections.csv"}


class Sidecars:
    """A table is made when its first row comes. Raises `OSError` if it cannot write."""

    def __init__(self, recording: Path) -> None:
        self._recording = recording
        self._files: dict[type, TextIO] = {}

    def add(self, row: GazePoint | Selection) -> None:
        if (kind := type(row)) not in self._files:
            path = _beside(self._recording, kind)
            self._files[kind] = path.open("w", encoding="utf-8", newline="")
            csv.writer(self._files[kind]).writerow(row._fields)
        cells = [round(cell, 4) if isinstance(cell, float) else cell for cell in row]
        csv.writer(self._files[kind]).writerow(cells)

    def sync(self) -> None:
        for file in self._files.values():
            file.flush()
            os.fsync(file.fileno())

    def close(self) -> None:
        for file in self._files.values():
            file.close()


def read_gaze(recording: Path) -> Track | None:
    if not len(table := np.array(list(_read(recording, GazePoint)))):
        return None
    channels = tuple(Channel(label, "normalized", "misc") for label in GAZE_LABELS)
    return Track(Description("gaze", channels, 0, "Gaze"), table[:, 1:], table[:, 0])


def read_selections(recording: Path) -> list[Selection]:
    return list(_read(recording, Selection))


def _beside(recording: Path, kind: type) -> Path:
    return recording.with_name(recording.stem.rpartition("-")[0] + _ENDINGS[kind])


def _read(recording: Path, kind: type[Row]) -> Iterator[Row]:
    is_ours = recording.name.endswith(("-raw.vhdr", "-clean.vhdr"))
    if not (is_ours and (path := _beside(recording, kind)).is_file()):
        return
    parse = TypeAdapter(kind).validate_python
    with path.open(encoding="utf-8-sig", errors="replace", newline="") as file:
        rows = csv.reader(file)
        try:
            if next(rows, None) == list(kind._fields):  # or it is some other program's file
                yield from map(parse, filter(None, rows))
        except (ValidationError, csv.Error):
            if file.read(1):  # a crash may have cut the last row short
                raise StreamerError(
                    f"{path}, line {rows.line_num}, is not {','.join(kind._fields)}. Mend that "
                    "line, or move the file away."
                ) from None


def is_sidecar(path: Path) -> bool:
    return path.name.endswith(tuple(_ENDINGS.values()))

"""Recording a live stream: raw and clean EEG side by side, with markers and clicks."""

import time
from collections import deque
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from pathlib import Path
from typing import TypeAlias

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.cleaning_run import CleaningRun
from streamer.base.events import Marker
from streamer.edges.recordings.brainvision.writer import BrainVisionWriter
from streamer.edges.recordings.metadata import Metadata, cleaned_by
from streamer.edges.recordings.sidecars import GazePoint, Selection, Sidecars
from streamer.edges.sources.signal_format import SignalFormat

SYNC_S = 1.0
MOST_WAITING = 5000  # for their samples, which may never come
MOST_RUNS = 50  # each repeats the earlier ones in the header
REMEMBERED_HOPS = 2048  # how late a marker may be and still find its sample

Note: TypeAlias = Marker | GazePoint | Selection


class Recorder:
    """Writes `NAME-DATE-TIME-raw.vhdr` and `…-clean.vhdr`. Raises `OSError` if it cannot."""

    def __init__(
        self, folder: Path, name: str, signal_format: SignalFormat, start: datetime
    ) -> None:
        base = stem = f"{name}-{time.strftime('%Y%m%d-%H%M%S')}"
        attempt = 1
        while any(folder.glob(f"{stem}-raw.*")) or any(folder.glob(f"{stem}-clean.*")):
            attempt += 1
            stem = f"{base}-{attempt}"
        self.raw_path = folder / f"{stem}-raw.vhdr"
        self._raw = BrainVisionWriter(self.raw_path, signal_format, Metadata(start))
        self._clean = BrainVisionWriter(
            folder / f"{stem}-clean.vhdr", signal_format, Metadata(start)
        )
        self._channels = signal_format.channels
        self._runs: list[CleaningRun] = []
        self._recent: deque[tuple[int, Floats]] = deque(maxlen=REMEMBERED_HOPS)
        self._sidecars, self._sfreq = Sidecars(self.raw_path), signal_format.sfreq
        self._waiting: list[Note] = []
        self._written = 0
        self._synced = time.monotonic()

    def describe(self, run: CleaningRun) -> None:
        """Say how the coming samples are cleaned."""
        if len(self._runs) < MOST_RUNS and [run] != [replace(r, from_s=0) for r in self._runs[-1:]]:
            self._runs.append(replace(run, from_s=self._written / self._sfreq))
            self._clean.comment(
                cleaned_by(run, self._channels), Metadata(history=tuple(self._runs))
            )

    def append(self, raw: Floats, clean: Floats, times: Floats) -> None:
        self._raw.append(raw)
        self._clean.append(clean)
        self._recent.append((self._written, times))
        self._written += len(times)
        waiting, self._waiting = self._waiting, []
        for marker in waiting:
            self.mark(marker)
        if time.monotonic() - self._synced > SYNC_S:
            self._raw.sync()
            self._clean.sync()
            self._sidecars.sync()
            self._synced = time.monotonic()

    def mark(self, marker: Note) -> None:
        """Write a marker at its nearest sample, as soon as that sample is there."""
        if not self._recent or marker.t > self._recent[-1][1][-1]:
            if len(self._waiting) < MOST_WAITING:
                self._waiting.append(marker)
            elif self._recent and not isinstance(marker, GazePoint):  # where it would end up anyway
                self._write(self._written - 1, marker)
            return
        first, times = next(
            (
                hop
                for hop in reversed(self._recent)
                if hop[1][0] - np.ptp(hop[1][:2]) / 2 <= marker.t
            ),
            self._recent[0],
        )
        self._write(first + int(np.abs(times - marker.t).argmin()), marker)

    def close(self) -> None:
        with self._raw, self._clean, closing(self._sidecars):
            for marker in self._waiting if self._written else []:
                self._write(self._written - 1, marker)

    def _write(self, position: int, marker: Note) -> None:
        if not isinstance(marker, Marker):
            self._sidecars.add(marker._replace(t=position / self._sfreq))
            return
        for writer in (self._raw, self._clean):
            writer.mark(position, marker)

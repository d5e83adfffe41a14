"""Writing BrainVision. The files only ever grow, and so stay readable if the writer dies."""

import logging
import os
from collections.abc import Sequence
from pathlib import Path
from types import TracebackType
from typing import Self

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.events import Marker
from streamer.base.labels import some
from streamer.base.rows import blocks
from streamer.edges.recordings.brainvision.header import common_infos, header_text, our_comment
from streamer.edges.recordings.brainvision.text import escape, type_and_description
from streamer.edges.recordings.extent import extents
from streamer.edges.recordings.metadata import FileMarker, Metadata, channels_of
from streamer.edges.recordings.recording import OpenRecording
from streamer.edges.sources.description import Channel
from streamer.edges.sources.signal_format import SignalFormat

log = logging.getLogger(__name__)

SUFFIXES = (".vhdr", ".vmrk", ".eeg")


def write(recording: OpenRecording, path: Path) -> None:
    channels = recording.signal_format.channels
    pairs = zip(channels, extents(recording.samples, channels), strict=True)
    if rounded := [
        f"{channel.label} by up to {extent.float32_error:.2g}"
        for channel, extent in pairs
        if channel.kind != "eeg" and not extent.bears(extent.float32_error)
    ]:
        log.warning("BrainVision's 32 bits round %s. Write .fif to keep more.", some(rounded))
    with BrainVisionWriter(path, recording.signal_format, recording.metadata) as writer:
        for block in blocks(recording.samples):
            writer.append(block)
        for marker in recording.markers:
            writer.mark(recording.position(marker.t), marker)


class BrainVisionWriter:
    def __init__(
        self, path: Path, signal_format: SignalFormat, metadata: Metadata | None = None
    ) -> None:
        self._path, self._sfreq, self._n_markers = path, signal_format.sfreq, 0
        metadata = metadata or Metadata()
        with path.open("x", encoding="utf-8", errors="replace") as header:
            header.write(header_text(path, signal_format, metadata))
        # Unbuffered, so that whatever was appended survives the process.
        self._data = path.with_suffix(".eeg").open("xb", 0)
        self._markers = path.with_suffix(".vmrk").open("xb", 0)
        self._write_line(
            "Brain Vision Data Exchange Marker File, Version 1.0\n"
            f"{common_infos(path)}\n[Marker Infos]"
        )
        if start := metadata.start:
            self._n_markers = 1
            self._write_line(f"Mk1=New Segment,,1,1,0,{start.year:04d}{start:%m%d%H%M%S%f}")

    def append(self, samples: Floats) -> None:
        with np.errstate(over="ignore"):
            rest = memoryview(samples.astype("<f4").tobytes())
        while rest:  # a short write precedes the error of a full disk
            rest = rest[self._data.write(rest) :]

    def mark(self, position: float, marker: Marker) -> None:
        """`position` counts samples from 0."""
        size = max(1, round(marker.duration * self._sfreq))
        kind, description = map(escape, type_and_description(marker))
        date = marker.resumed_at if isinstance(marker, FileMarker) else ""
        for number in [column + 1 for column in channels_of(marker)] or [0]:
            self._n_markers += 1
            self._write_line(
                f"Mk{self._n_markers}={kind},{description},{round(position) + 1},{size},{number}"
                + f",{date}" * bool(date)
            )

    def comment(self, channels: Sequence[Channel], metadata: Metadata) -> None:
        """Add to the header what has become known since it was written."""
        with self._path.open("a", encoding="utf-8", errors="replace") as header:
            header.write(our_comment(channels, metadata))

    def sync(self) -> None:
        os.fsync(self._data.fileno())
        os.fsync(self._markers.fileno())

    def close(self) -> None:
        self._data.close()
        self._markers.close()

    def _write_line(self, line: str) -> None:
        data, start = f"{line}\n".encode(errors="replace"), self._markers.tell()
        if self._markers.write(data) < len(data):  # half a line would make the file unreadable
            self._markers.truncate(start)
            raise OSError("No space left on device")

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.close()

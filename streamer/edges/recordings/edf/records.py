"""The samples and annotations of an EDF or BDF file, a few records at a time."""

from collections.abc import Iterator, Sequence
from itertools import accumulate
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.rows import LazyRows
from streamer.edges.recordings.edf.header import Header

BATCH_BYTES = 2**21


class Records:
    def __init__(self, path: Path, header: Header, count: int) -> None:
        self._path, self._header, self._count = path, header, count
        sizes = (header.width * signal.length for signal in header.signals)
        self._edges = list(accumulate(sizes, initial=0))

    def values(self, signals: Sequence[int]) -> LazyRows:
        """Of signals that share a rate, in their own units."""
        scalings = [self._header.signals[i].scaling for i in signals]
        gains, offsets = np.array([(scaling.gain, scaling.offset) for scaling in scalings]).T
        counts = self._counts(signals)
        return LazyRows(counts.shape, lambda start, stop: counts[start:stop] * gains + offsets)

    def _counts(self, signals: Sequence[int]) -> LazyRows:
        length = self._header.signals[signals[0]].length

        def read(start: int, stop: int) -> Floats:
            with self._opened() as file:
                parts = [self._decoded(part) for part in self._bytes(file, signals, start, stop)]
            return np.hstack(parts).T.astype(float, order="C")

        return LazyRows((self._count * length, len(signals)), read)

    def annotations(self) -> Iterator[bytes]:
        """Those of each record."""
        signals = [i for i, signal in enumerate(self._header.signals) if signal.is_annotations]
        with self._opened() as file:
            for record in range(self._count if signals else 0):
                sizes = (self._edges[i + 1] - self._edges[i] for i in signals)
                yield b"\0".join(
                    self._read(file, record, self._edges[i], size).tobytes()
                    for i, size in zip(signals, sizes, strict=True)
                )

    def _bytes(
        self, file: BinaryIO, signals: Sequence[int], start: int, stop: int
    ) -> Iterator[NDArray[np.uint8]]:
        """Each part is (signals, bytes)."""
        width, size = self._header.width, self._edges[-1]
        length, edges = self._header.signals[signals[0]].length, self._edges
        while start < stop:
            record, skipped = divmod(start, length)
            if size > BATCH_BYTES:  # some programs write a whole recording as one record
                taken = min(length - skipped, stop - start)
                offsets = (edges[i] + skipped * width for i in signals)
                yield np.array([self._read(file, record, at, taken * width) for at in offsets])
            else:
                count = min(-(-stop // length) - record, BATCH_BYTES // size)
                taken = min(count * length - skipped, stop - start)
                whole = self._read(file, record, 0, count * size).reshape(count, size)
                rows = np.array([whole[:, edges[i] : edges[i + 1]].ravel() for i in signals])
                yield rows[:, skipped * width : (skipped + taken) * width]
            start += taken

    def _decoded(self, part: NDArray[np.uint8]) -> NDArray[np.int32]:
        width = self._header.width
        padded = np.zeros((len(part), part.shape[1] // width, 4), np.uint8)
        padded[..., 4 - width :] = part.reshape(len(part), -1, width)
        return padded.view("<i4")[..., 0] >> 8 * (4 - width)  # which keeps the sign

    def _read(self, file: BinaryIO, record: int, offset: int, size: int) -> NDArray[np.uint8]:
        file.seek(self._header.n_bytes + record * self._edges[-1] + offset)
        if len(data := file.read(size)) < size:
            raise StreamerError(f"{self._path} shrank while it was read. Try again.")
        return np.frombuffer(data, np.uint8)

    def _opened(self) -> BinaryIO:
        try:
            return self._path.open("rb")
        except OSError as error:
            raise StreamerError(f"Cannot read {self._path}: {error.strerror}. Try again.") from None

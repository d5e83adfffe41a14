"""Long signals that stay on disk, and are taken a slice at a time."""

import secrets
import tempfile
import weakref
from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError

BLOCK_VALUES = 2**17


class LazyRows:
    """Stands in for an array that is only indexed by row. `read` gets a start and a stop."""

    def __init__(self, shape: tuple[int, ...], read: Callable[[int, int], Floats]) -> None:
        self.shape, self._read = shape, read

    def __len__(self) -> int:
        return self.shape[0]

    def __getitem__(self, key: int | slice) -> Any:
        rows = range(len(self))[key]
        if isinstance(rows, int):
            return self._read(rows, rows + 1)[0]
        return self._read(rows.start, rows.stop) if rows else np.empty((0, *self.shape[1:]))


Rows: TypeAlias = Floats | LazyRows


def _takes_files(folder: Path) -> bool:
    """On Windows `tempfile` would retry for hours where it may not write."""
    trial = folder / f".streamer-{secrets.token_hex(4)}"
    try:
        trial.touch()
        trial.unlink()
    except OSError:
        return False
    return True


class Spool:
    """Rows that are appended to a temporary file, which goes when they do."""

    def __init__(self, folder: Path | None = None) -> None:
        place = str(folder) if folder and _takes_files(folder) else None
        self._file = tempfile.SpooledTemporaryFile(8 * BLOCK_VALUES, dir=place)  # noqa: SIM115
        weakref.finalize(self, self._file.close)
        self._folder, self._count = place, 0
        self._row_shape: tuple[int, ...] = ()

    def append(self, rows: Floats) -> None:
        try:
            self._file.write(rows.astype(float, copy=False).tobytes())
            self._file.flush()
        except OSError as error:
            place = self._folder or f"{tempfile.gettempdir()} (or set TMPDIR)"
            raise StreamerError(
                f"Cannot write a temporary file: {error.strerror}. Check the permissions and free "
                f"space of {place}."
            ) from error
        self._count, self._row_shape = self._count + len(rows), rows.shape[1:]

    def rows(self) -> LazyRows:
        """Call once all are appended."""
        return LazyRows((self._count, *self._row_shape), self._read)

    def _read(self, start: int, stop: int) -> Floats:
        rows = np.empty((stop - start, *self._row_shape))
        self._file.seek(start * rows[:1].nbytes)
        self._file.readinto(rows.data.cast("B"))
        return rows


def spans(rows: Rows) -> Iterator[slice]:
    """Slices that cover the rows, each small enough to hold."""
    size = max(BLOCK_VALUES // max((1, *rows.shape[1:])), 1)
    return (slice(start, min(start + size, len(rows))) for start in range(0, len(rows), size))


def blocks(rows: Rows) -> Iterator[Floats]:
    return (rows[span] for span in spans(rows))


def mapped(rows: Rows, change: Callable[[Floats], Floats]) -> LazyRows:
    """`change` must treat each row by itself, and keep the shape."""
    return LazyRows(rows.shape, lambda start, stop: change(rows[start:stop]))


def columns(rows: Rows, picks: Sequence[int]) -> LazyRows:
    def read(start: int, stop: int) -> Floats:
        step = max(BLOCK_VALUES // rows.shape[1], 1)  # a few columns' block is many of the whole
        parts = (rows[at : min(at + step, stop)][:, picks] for at in range(start, stop, step))
        return np.concatenate(list(parts))

    return LazyRows((len(rows), len(picks)), read)


def cached(rows: Rows, size: int) -> LazyRows:
    """For rows that are slow to reach: they are read `size` at a time, and the last are kept."""
    block = lru_cache(1)(lambda first: rows[first : first + size])

    def read(start: int, stop: int) -> Floats:
        firsts = range(start - start % size, stop, size)
        return np.concatenate([block(at)[max(start - at, 0) : stop - at] for at in firsts])

    return LazyRows(rows.shape, read)


def counted(n_samples: int, sfreq: float) -> LazyRows:
    """The times of samples that have no stamps."""
    return LazyRows((n_samples,), lambda start, stop: np.arange(start, stop) / sfreq)


def count_below(rising: Rows, value: float) -> int:
    return bisect_left(range(len(rising)), value, key=rising.__getitem__)

"""Checking paths, and writing files whole or not at all."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from streamer.common.errors import StreamerError


def check_readable(path: Path, max_bytes: int) -> None:
    if not path.is_file():
        problem = "is not a file" if path.exists() else "does not exist"
        raise StreamerError(f"{path} {problem}. Check the path.")
    if not os.access(path, os.R_OK):
        raise StreamerError(f"{path} cannot be read. Check its permissions.")
    size = path.stat().st_size
    if size == 0:
        raise StreamerError(f"{path} is empty. Check that it was saved or copied completely.")
    if size > max_bytes:
        raise StreamerError(
            f"{path} has {size / 2**20:,.0f} MiB, over the limit of {max_bytes / 2**20:,.0f} MiB. "
            "Check that it is the right file, or split it."
        )


def check_writable(path: Path, overwrite: bool) -> None:
    """Fail before the work is done rather than after."""
    if path.is_dir():
        raise StreamerError(f"{path} is a folder. Give a file name.")
    if path.exists() and not overwrite:
        raise StreamerError(f"{path} already exists. Pass --overwrite, or choose another name.")
    if not path.parent.is_dir():
        raise StreamerError(f"The folder {path.parent} does not exist. Create it first.")


@contextmanager
def atomic_output(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch path. On success it, and any files written beside it, move into place."""
    check_writable(path, overwrite)
    try:
        with tempfile.TemporaryDirectory(prefix=".streamer-", dir=path.parent) as scratch:
            yield Path(scratch, path.name)
            # The named file goes last, so that it never points at parts that are not there yet.
            parts = sorted(Path(scratch).iterdir(), key=lambda part: part.name == path.name)
            for part in parts:
                check_writable(path.with_name(part.name), overwrite)
                with part.open("rb+") as written:
                    os.fsync(written.fileno())
            for part in parts:
                part.replace(path.with_name(part.name))
    except OSError as error:
        raise StreamerError(
            f"Cannot write {path}: {error.strerror or error}. "
            "Check the folder's permissions and free space."
        ) from error

"""Checking paths, and writing files whole or not at all."""

import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from streamer.base.errors import StreamerError

HELD_TRIES, HELD_WAIT_S = 30, 0.1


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


def make_private_folder(path: Path) -> None:
    """For its owner alone. On Windows it takes its parent's permissions."""
    try:
        for folder in [*reversed(path.parents), path]:
            if not folder.is_dir():
                folder.mkdir(mode=0o777 if sys.platform == "win32" else 0o700, exist_ok=True)
    except OSError as error:
        raise StreamerError(
            f"Cannot create {path}: {error.strerror}. Choose another with --data-dir."
        ) from None


def free_bytes(path: Path) -> int:
    """On the disk where this is, or would be."""
    nearest = next(place for place in (path.absolute(), *path.absolute().parents) if place.exists())
    return shutil.disk_usage(nearest).free


@contextmanager
def scratch_folder(parent: Path) -> Iterator[Path]:
    """Not `mkdtemp`. On Windows that retries for hours where it may not write, and from Python
    3.12.4 whatever is made in it stays hidden from other users, even once it has moved out.
    """
    folder = parent / f".streamer-{secrets.token_hex(4)}"
    folder.mkdir()
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)


def move(source: Path, target: Path) -> None:
    """Replaces a file. On Windows a virus scanner or an indexer may hold either for a moment."""
    for _ in range(HELD_TRIES if sys.platform == "win32" else 0):
        with suppress(PermissionError):
            source.replace(target)
            return
        time.sleep(HELD_WAIT_S)
    source.replace(target)


def keep_unread(path: Path) -> None:
    """Move a file that could not be read out of the way, so that saving does not replace it."""
    move(path, path.with_name(f"{path.stem}-{time.strftime('%Y%m%d-%H%M%S')}.unread"))


@contextmanager
def atomic_output(path: Path, overwrite: bool) -> Iterator[Path]:
    """Yield a scratch path. On success it, and any files written beside it, move into place."""
    check_writable(path, overwrite)
    try:
        with scratch_folder(path.parent) as scratch:
            yield scratch / path.name
            # The named file goes last, so that it never points at parts that are not there yet.
            parts = sorted(scratch.iterdir(), key=lambda part: part.name == path.name)
            for part in parts:
                check_writable(path.with_name(part.name), overwrite)
                with part.open("rb+") as written:
                    os.fsync(written.fileno())
            for part in parts:
                move(part, path.with_name(part.name))
    except OSError as error:
        raise StreamerError(
            f"Cannot write {path}: {error.strerror or error}. Check the folder's permissions and "
            "free space, and that no other program has the file open."
        ) from error


def write_text(path: Path, text: str) -> None:
    """Replaces the file."""
    with atomic_output(path, overwrite=True) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")

"""A last good copy beside each stored file, for when the file itself is damaged."""

import filecmp
import logging
import shutil
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from streamer.base.errors import StreamerError
from streamer.base.system.files import atomic_output, write_text

log = logging.getLogger(__name__)

SPARE_ENDING = ".good"
T = TypeVar("T")


def spare_of(path: Path) -> Path:
    return path.with_name(path.name + SPARE_ENDING)


def write_with_spare(path: Path, text: str) -> None:
    write_text(path, text)
    write_text(spare_of(path), text)


def refresh_spare(path: Path) -> None:
    """Call once the file has been read whole. A full disk must not keep it from being used."""
    spare = spare_of(path)
    with suppress(OSError, StreamerError):
        if not (spare.is_file() and filecmp.cmp(path, spare, shallow=False)):
            with atomic_output(spare, overwrite=True) as scratch:
                shutil.copyfile(path, scratch)


def load_or_spare(path: Path, load: Callable[[Path], T]) -> tuple[T | None, str]:
    """What the file or else its spare holds, and what to tell the user if it was not the file."""
    try:
        loaded = load(path)
    except StreamerError as error:
        with suppress(StreamerError):
            return load(spare_of(path)), f"{path} is damaged, so its last good copy is used."
        return None, str(error)
    refresh_spare(path)
    return loaded, ""

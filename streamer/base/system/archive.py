"""The container for models and baselines: a ZIP of NumPy arrays and one JSON header.

Nothing in it is unpickled or evaluated, so opening one cannot run code.
"""

import json
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from streamer.base.errors import StreamerError
from streamer.base.limits import MAX_ARCHIVE_BYTES, MAX_SETTINGS_BYTES
from streamer.base.system.files import atomic_output, check_readable

VERSION = 1
_HEADER = "header.json"
_DAMAGE = (
    zipfile.BadZipFile, zlib.error, OSError, EOFError, MemoryError, RuntimeError,
    ValueError, LookupError, TypeError, AttributeError, ArithmeticError,
)  # fmt: skip

Arrays = dict[str, NDArray[Any]]


def write_archive(
    path: Path, kind: str, header: Mapping[str, Any], arrays: Arrays, overwrite: bool
) -> None:
    with atomic_output(path, overwrite) as scratch, zipfile.ZipFile(scratch, "w") as archive:
        document = {"format": f"streamer-{kind}", "version": VERSION, **header}
        archive.writestr(_HEADER, json.dumps(document, indent=2))
        for name, array in arrays.items():
            with archive.open(f"{name}.npy", "w") as member:
                np.save(member, array, allow_pickle=False)


@contextmanager
def read_archive(path: Path, *kinds: str) -> Iterator[tuple[dict[str, Any], Arrays]]:
    """Yield the header and arrays. Whatever fails while they are in use counts as damage."""
    check_readable(path, MAX_ARCHIVE_BYTES)
    try:
        with zipfile.ZipFile(path) as archive:
            _check_sizes(archive, path.stat().st_size)
            header = json.loads(archive.read(_HEADER))
            _check_format(path, header, kinds)
            names = [name for name in archive.namelist() if name.endswith(".npy")]
            arrays = {name.removesuffix(".npy"): _read_array(archive, name) for name in names}
        yield header, arrays
    except _DAMAGE as error:
        raise StreamerError(
            f"{path} is damaged, or is not a streamer {kinds[0]} ({error}). "
            "Restore it from a copy, or make it again."
        ) from error


def check_packing(members: list[zipfile.ZipInfo]) -> None:
    # Of the others, zipfile unpacks a whole block at once, whatever size it declares.
    if {m.compress_type for m in members} - {zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED}:
        raise ValueError("it is packed in a way that streamer does not use")


def _check_sizes(archive: zipfile.ZipFile, packed_bytes: int) -> None:
    members = archive.infolist()
    check_packing(members)
    if sum(m.file_size for m in members) > min(MAX_ARCHIVE_BYTES, 20 * packed_bytes + 2**24):
        raise ValueError("it unpacks to more than the size limit")
    if archive.getinfo(_HEADER).file_size > MAX_SETTINGS_BYTES:
        raise ValueError("its header is over the size limit")


def _check_format(path: Path, header: dict[str, Any], kinds: tuple[str, ...]) -> None:
    kind = header["format"].removeprefix("streamer-")
    if kind not in kinds:
        raise StreamerError(f"{path} is a {kind}, not a {kinds[0]}. Give a {kinds[0]} file.")
    if header["version"] > VERSION:
        raise StreamerError(
            f"{path} has format version {header['version']}, and this streamer reads up to "
            f"{VERSION}. Upgrade streamer."
        )


def _read_array(archive: zipfile.ZipFile, name: str) -> NDArray[Any]:
    with archive.open(name) as member:
        array: NDArray[Any] = np.lib.format.read_array(member, allow_pickle=False)
    if array.dtype.kind not in "biuf" or not np.isfinite(array).all():
        raise ValueError(f"{name} does not hold finite numbers")
    return array

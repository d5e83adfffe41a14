"""Which files are recordings, and where each one's output goes."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from streamer.common.errors import StreamerError
from streamer.offline.batch.summary import SUMMARY
from streamer.recordings import bids, reading, writing
from streamer.recordings.sidecars import is_sidecar

FIF_SPLIT_BYTES = 1.9e9
_NOTES = re.compile(
    r"(readme|licen[cs]e|changes|.*_(events|channels|electrodes|scans|sessions))\.", re.I
)


class Job(NamedTuple):
    source: Path
    output: Path


def plan_jobs(sources: Sequence[Path], folder: Path, suffix: str | None) -> list[Job]:
    """A folder's layout is kept. Several folders each keep their name as well."""
    places: dict[Path, Path] = {}
    for source in (Path(os.path.abspath(path)) for path in sources):  # noqa: PTH100
        if not source.is_dir():
            places.setdefault(source, Path(source.name))
            continue
        if source.resolve() == folder.resolve():
            raise StreamerError(f"{folder} holds the recordings. Clean them into another folder.")
        root = source if len(sources) == 1 else source.parent
        places |= {path: path.relative_to(root) for path in _recordings(source, folder.resolve())}
    if not places:
        raise StreamerError(
            f"{', '.join(map(str, sources))} has no recordings. Check the path, or name the files "
            f"if they do not end with {', '.join(reading.SUFFIXES)}."
        )
    outputs = _told_apart(places, suffix)
    jobs = [Job(source, folder.absolute() / output) for source, output in outputs.items()]
    originals = {source.resolve() for source in places}
    if clash := next((job for job in jobs if job.output.resolve() in originals), None):
        raise StreamerError(f"{clash.output} would replace a recording. Choose another folder.")
    return jobs


def _told_apart(places: dict[Path, Path], suffix: str | None) -> dict[Path, Path]:
    """Namesakes get their old ending in their name, and if need be their folders."""
    outputs = {
        source: place.with_suffix(suffix or _suffix(place)) for source, place in places.items()
    }
    for source in _clashing(outputs):
        outputs[source] = outputs[source].with_stem(f"{source.stem}_{source.suffix[1:]}")
    if clashing := _clashing(outputs):
        common = os.path.commonpath([source.parent for source in clashing])
        for source in clashing:
            outputs[source] = source.relative_to(common).with_suffix(outputs[source].suffix)
    if clashing := _clashing(outputs):
        raise StreamerError(f"{clashing[0]} and {clashing[1]} would get one name. Rename one.")
    return outputs


def _clashing(outputs: dict[Path, Path]) -> list[Path]:
    counts = Counter(str(output).lower() for output in outputs.values())
    return [source for source, output in outputs.items() if counts[str(output).lower()] > 1]


def _suffix(source: Path) -> str:
    if source.suffix.lower() in writing.SUFFIXES:
        return source.suffix.lower()
    return ".vhdr" if bids.is_recording(source) else ".fif"


def _recordings(folder: Path, outputs: Path, in_bids: bool = False) -> Iterator[Path]:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise StreamerError(
            f"Cannot list {folder}: {error.strerror}. Check its permissions."
        ) from None
    is_root = (folder / bids.ROOT_FILE).is_file()
    in_bids = in_bids or is_root or any(map(bids.is_recording, paths))
    for path in paths:
        if not path.is_dir():
            yield from [path] if _is_recording(path, in_bids) else ()
            continue
        is_output = path.resolve() == outputs or (path / SUMMARY).is_file()
        is_loop = path.is_symlink() and folder.resolve().is_relative_to(path.resolve())
        if not (is_output or is_loop or (is_root and path.name in bids.NOT_RAW)):
            yield from _recordings(path, outputs, in_bids)


def _is_recording(path: Path, in_bids: bool) -> bool:
    suffix = path.suffix.lower()
    if suffix not in reading.SUFFIXES or _NOTES.match(path.name) or path.name == SUMMARY:
        return False
    whole = re.sub(r"-\d+(?=\.fif$)", "", path.name)  # MNE continues a long FIF file in these
    is_part = whole != path.name and _size(path.with_name(whole)) > FIF_SPLIT_BYTES
    is_part = is_part or (suffix == ".dat" and path.with_suffix(".vhdr").exists())
    return not (is_part or is_sidecar(path)) and (bids.is_recording(path) or not in_bids)


def _size(path: Path) -> int:
    return path.stat().st_size if path.exists() else 0

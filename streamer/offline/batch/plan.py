"""Which files are recordings, and where each one's output goes."""

import os
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from streamer.base.errors import StreamerError
from streamer.edges.recordings import formats
from streamer.edges.recordings.bids import names
from streamer.edges.recordings.sidecars import is_sidecar
from streamer.offline.batch.summary import SUMMARY

FIF_TAIL_BYTES = 1024  # where a part of a split FIF file names the next
KEPT_SUFFIXES = (".fif", ".edf", ".vhdr", ".csv")  # not BDF, whose outputs scripts know as FIF
BIDS_SUFFIXES = (".edf", ".bdf", ".vhdr")
_NO_RECORDING = re.compile(
    r"(readme|licen[cs]e|changes|.*_(events|channels|electrodes|scans|sessions))\."
    r"|sub-.*_(beh|motion)\.tsv|.*[-_](eve|annot|ica|proj|cov|trans|src|bem|sol|fwd|inv)\.fif",
    re.IGNORECASE,
)


class Job(NamedTuple):
    source: Path
    output: Path
    dataset: Path | None = None  # the root of the BIDS derivative that the output belongs to
    # What it replaces there: itself in another format, or from a release with no derivatives.
    formers: tuple[Path, ...] = ()


def plan_jobs(sources: Sequence[Path], folder: Path, suffix: str | None) -> list[Job]:
    """A folder's layout is kept. Several folders each keep their name as well."""
    places: dict[Path, Path] = {}
    for source in (Path(os.path.abspath(path)) for path in sources):  # noqa: PTH100
        if not source.is_dir() or formats.is_folder_format(source):
            places.setdefault(source, Path(source.name))
            continue
        if source.resolve() == folder.resolve():
            raise StreamerError(f"{folder} holds the recordings. Clean them into another folder.")
        root = source if len(sources) == 1 else source.parent
        places |= {path: path.relative_to(root) for path in _recordings(source, folder.resolve())}
    if not places:
        raise StreamerError(
            f"{', '.join(map(str, sources))} has no recordings. Check the path, or name the files "
            f"if they do not end with {', '.join(formats.SUFFIXES)}."
        )
    outputs = _told_apart(places, suffix)
    jobs = [_job(source, folder.absolute(), place, suffix) for source, place in outputs.items()]
    originals = {source.resolve() for source in places}
    if clash := next((job for job in jobs if job.output.resolve() in originals), None):
        raise StreamerError(f"{clash.output} would replace a recording. Choose another folder.")
    taken = {job.output for job in jobs} | originals
    return [job._replace(formers=tuple(p for p in job.formers if p not in taken)) for job in jobs]


def _job(source: Path, folder: Path, place: Path, suffix: str | None) -> Job:
    """The output is a derivative's if it keeps the source's whole path within its BIDS dataset."""
    root, output = names.root_of(source), folder / place
    within = source.relative_to(root).parent.parts if root else ()
    is_whole = within and place.parent.parts[-len(within) :] == within and place.stem == source.stem
    if not is_whole or suffix not in (None, *BIDS_SUFFIXES):
        return Job(source, output)
    ending = output.suffix if output.suffix in BIDS_SUFFIXES else ".vhdr"
    derived = output.with_name(names.derived_stem(source) + ending)
    formers = (*map(derived.with_suffix, BIDS_SUFFIXES), output)
    return Job(source, derived, output.parents[len(within)], formers)


def _told_apart(places: dict[Path, Path], suffix: str | None) -> dict[Path, Path]:
    """Namesakes get their old ending in their name, and if need be their folders."""
    outputs = {
        source: _unzipped(place).with_suffix(suffix or _suffix(place))
        for source, place in places.items()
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
    if source.suffix.lower() in KEPT_SUFFIXES:
        return source.suffix.lower()
    return ".vhdr" if names.is_recording(source) else ".fif"


def _recordings(folder: Path, outputs: Path, in_bids: bool = False) -> Iterator[Path]:
    try:
        paths = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    except OSError as error:
        raise StreamerError(
            f"Cannot list {folder}: {error.strerror}. Check its permissions."
        ) from None
    is_root = (folder / names.ROOT_FILE).is_file()
    in_bids = in_bids or is_root or any(map(names.is_recording, paths))
    for path in paths:
        if not path.is_dir() or formats.is_folder_format(path):
            yield from [path] if _is_recording(path, in_bids) else ()
            continue
        is_output = path.resolve() == outputs or (path / SUMMARY).is_file()
        is_loop = path.is_symlink() and folder.resolve().is_relative_to(path.resolve())
        if not (is_output or is_loop or (is_root and path.name in names.NOT_RAW)):
            yield from _recordings(path, outputs, in_bids)


def _is_recording(path: Path, in_bids: bool) -> bool:
    suffix = _unzipped(path).suffix.lower()
    if suffix not in formats.SUFFIXES or _NO_RECORDING.match(path.name) or path.name == SUMMARY:
        return False
    is_part = _continues_a_fif(path) or formats.head_of(path) != path
    # Many programs write .eeg files, and only Nihon Kohden's come with a .21e or .pnt.
    is_part = is_part or (suffix == ".eeg" and not formats.beside(path, ".21e", ".pnt"))
    return not (is_part or is_sidecar(path)) and (names.is_recording(path) or not in_bids)


def _unzipped(path: Path) -> Path:
    return path.with_suffix("") if path.name.lower().endswith(".fif.gz") else path


def _continues_a_fif(path: Path) -> bool:
    """MNE splits a long file, and reads NAME-1.fif and the rest along with NAME.fif."""
    if not (match := re.fullmatch(r"(.*)-(\d+)\.fif", path.name)):
        return False
    number = int(match[2]) - 1
    before = path.with_name(f"{match[1]}-{number}.fif" if number else f"{match[1]}.fif")
    with suppress(OSError), before.open("rb") as file:
        file.seek(max(before.stat().st_size - FIF_TAIL_BYTES, 0))
        return os.fsencode(path.name) in file.read()
    return False

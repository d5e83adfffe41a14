"""Saving a recording as FIF, EDF, BDF, BrainVision or CSV."""

import logging
from collections.abc import Callable, Collection
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from streamer.base.errors import StreamerError
from streamer.base.system.files import atomic_output, check_writable
from streamer.edges.recordings import note
from streamer.edges.recordings.brainvision import writer as brainvision
from streamer.edges.recordings.csv_writer import write_csv
from streamer.edges.recordings.edf.writer import write_edf
from streamer.edges.recordings.losses import Detail, lost
from streamer.edges.recordings.metadata import each_once
from streamer.edges.recordings.recording import OpenRecording
from streamer.edges.recordings.resampling import at_one_rate

log = logging.getLogger(__name__)


class Format(NamedTuple):
    name: str
    write: Callable[[OpenRecording, Path], None]
    holds: Collection[Detail]
    has_many_rates: bool = False
    has_room_for_note: bool = False


class Sidecars(NamedTuple):
    """Files of the caller's that take the place of our note, and list the events themselves."""

    hold: Collection[Detail]
    write: Callable[[OpenRecording], None]  # gets the recording as it was written


def check_output(path: Path, overwrite: bool) -> None:
    if path.suffix not in FORMATS:
        raise StreamerError(f"Cannot write {path}. End its name with {', '.join(FORMATS)}.")
    for part in parts_of(path):
        is_our_note = part == note.path_beside(path) and note.is_beside(path)
        check_writable(part, overwrite or is_our_note)


def parts_of(path: Path) -> list[Path]:
    """Every file that an output may consist of."""
    if path.suffix == ".vhdr":
        return [path.with_suffix(suffix) for suffix in brainvision.SUFFIXES]
    return [path] if FORMATS[path.suffix].has_room_for_note else [path, note.path_beside(path)]


def write_recording(
    recording: OpenRecording, path: Path, overwrite: bool = False, sidecars: Sidecars | None = None
) -> None:
    check_output(path, overwrite)
    form = FORMATS[path.suffix]
    recording = replace(
        recording, markers=each_once(recording.markers, "file" if sidecars else "table")
    )
    _warn_of_losses(recording, path, {*form.holds, *(sidecars.hold if sidecars else ())})
    if not form.has_many_rates:
        recording = at_one_rate(recording, form.name)
    is_noted_beside = not form.has_room_for_note and not sidecars
    ours = note.note_on(
        recording.signal_format.channels, recording.metadata, dated=Detail.START not in form.holds
    )
    with atomic_output(path, overwrite=True) as scratch:
        form.write(recording, scratch)
        if is_noted_beside and ours:
            note.path_beside(scratch).write_text(
                ours.model_dump_json(indent=1, exclude_none=True), "utf-8"
            )
        check_output(path, overwrite)  # another program may have come first
        if is_noted_beside and not ours and note.is_beside(path):
            note.path_beside(path).unlink()  # it is of the file that was here
        if sidecars:  # now, since a recording that is there counts as done
            sidecars.write(recording)


def _warn_of_losses(recording: OpenRecording, path: Path, held: Collection[Detail]) -> None:
    form, (gone, noted) = FORMATS[path.suffix], lost(recording, held)
    if gone:
        log.warning("The %s output goes without %s. Keep the source.", form.name, "; ".join(gone))
    if noted:
        place = "its header's comment" if form.has_room_for_note else note.path_beside(path).name
        log.warning(
            "%s has no place for %s. They are noted in %s, which other programs do not read.",
            form.name, "; ".join(noted), place,
        )  # fmt: skip


def _write_fif(recording: OpenRecording, path: Path) -> None:
    from streamer.edges.recordings.fif_writer import write_fif

    write_fif(recording, path)


_IN_FIF = set(Detail) - {
    Detail.REFERENCES, Detail.TRANSDUCERS, Detail.STATUS_BITS, Detail.GAPS, Detail.SEGMENT_TIMES,
}  # fmt: skip
_IN_BRAINVISION = {
    Detail.UNITS, Detail.POSITIONS, Detail.REFERENCES, Detail.FILTERS, Detail.START,
    Detail.COMMENT, Detail.EDF_COMMENT, Detail.SEGMENT_TIMES,
}  # fmt: skip
_IN_EDF = {
    Detail.UNITS, Detail.TRANSDUCERS, Detail.FILTERS, Detail.STATUS_BITS, Detail.START,
    Detail.SUBJECT, Detail.EQUIPMENT, Detail.EDF_COMMENT,
}  # fmt: skip
FORMATS = {
    ".fif": Format("FIF", _write_fif, _IN_FIF, has_room_for_note=True),
    ".edf": Format("EDF", write_edf, _IN_EDF, has_many_rates=True),
    ".bdf": Format("BDF", write_edf, _IN_EDF, has_many_rates=True),
    ".vhdr": Format("BrainVision", brainvision.write, _IN_BRAINVISION, has_room_for_note=True),
    ".csv": Format("CSV", write_csv, {Detail.GAPS}),
}
SUFFIXES = tuple(FORMATS)

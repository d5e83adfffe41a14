"""What the Brain Imaging Data Structure says about a recording's name and its events."""

import csv
import logging
import math
import re
from pathlib import Path

from streamer.common.errors import StreamerError
from streamer.common.events import Marker
from streamer.common.limits import MAX_EVENTS_BYTES
from streamer.system.files import check_readable
from streamer.system.text import read_text

log = logging.getLogger(__name__)

ROOT_FILE = "dataset_description.json"
NOT_RAW = ("derivatives", "sourcedata", "code", "stimuli", "phenotype")
_RECORDING = re.compile(r"sub-[^_]+(_[^_]+)*_i?eeg")
_NAMING_COLUMNS = ("trial_type", "value")


def is_recording(path: Path) -> bool:
    return bool(_RECORDING.fullmatch(path.stem))


def read_events(recording: Path, sfreq: float) -> list[Marker]:
    """`t` counts samples."""
    if not (path := _events_file(recording)):
        return []
    check_readable(path, MAX_EVENTS_BYTES)
    table = csv.DictReader(read_text(path).split("\n"), delimiter="\t", restval="")
    try:
        rows = list(table)
        markers = [_marker(row, sfreq) for row in rows if row["onset"].strip() != "n/a"]
    except (KeyError, ValueError, csv.Error):
        raise StreamerError(
            f"{path} needs the columns onset and duration, in seconds and parted by tabs. Repair "
            "it, or move it away."
        ) from None
    log.info("Taking %d markers from %s.", len(markers), path.name)
    if len(markers) < len(rows):
        log.warning("Leaving out %d events of %s with no onset.", len(rows) - len(markers), path)
    return markers


def _marker(row: dict[str, str], sfreq: float) -> Marker:
    position = float(row["onset"]) * sfreq
    duration = float(row.get("duration", "").strip().replace("n/a", "") or 0)
    if not (math.isfinite(position + duration) and duration >= 0):
        raise ValueError(row)
    names = (row.get(column, "").strip() for column in _NAMING_COLUMNS)
    return Marker(position, next((n for n in names if n not in ("", "n/a")), "event"), duration)


def _events_file(recording: Path) -> Path | None:
    """The nearest one whose entities are all the recording's: a tree may share one among runs."""
    if not is_recording(recording):
        return None
    entities, folders = set(recording.stem.split("_")), recording.absolute().parents
    depth = next((i for i, folder in enumerate(folders) if (folder / ROOT_FILE).is_file()), 0)
    for folder in folders[: depth + 1]:
        fitting = [p for p in folder.glob("*events.tsv") if {*p.stem.split("_")[:-1]} <= entities]
        if fitting:
            return max(fitting, key=lambda path: len(path.name))
    return None

"""Our note on a recording: how it was cleaned, and what its format cannot say of its channels.

FIF and BrainVision carry it as a line of their free text. Other formats get a file beside them.
"""

import json
import logging
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal

from pydantic import AwareDatetime, BaseModel, ValidationError

from streamer.base.cleaning_run import CleaningRun
from streamer.base.limits import MAX_SETTINGS_BYTES
from streamer.base.system.files import check_readable
from streamer.base.system.text import read_text
from streamer.edges.recordings.metadata import Metadata
from streamer.edges.recordings.recording import Contents
from streamer.edges.sources.channels import declared_kind
from streamer.edges.sources.description import Channel

log = logging.getLogger(__name__)

LINE_START = "streamer: "
_LINE = re.compile(rf"(?m)^{LINE_START}(\{{.*\}})\s*?$")
_START = re.compile(r'\{\s*"format": \d+,\s*"(start|history)"')


class Noted(BaseModel):
    kind: Literal["eeg", "eog", "ecg", "emg", "stim", "misc"]
    unit: str = ""
    is_bad: bool = False


class Note(BaseModel):
    format: Literal[1]
    start: AwareDatetime | None = None
    history: list[CleaningRun] = []
    channels: dict[str, Noted] = {}


def path_beside(recording: Path) -> Path:
    return recording.with_name(f"{recording.name}.json")


def is_beside(recording: Path) -> bool:
    """As opposed to nothing, or to another program's file of that name."""
    try:
        with path_beside(recording).open("rb") as file:
            return bool(_START.match(file.read(64).decode("utf-8-sig", "replace")))
    except OSError:
        return False


def note_on(channels: Sequence[Channel], metadata: Metadata, dated: bool = False) -> Note | None:
    """None if there is nothing to say. Only a format with no date needs it `dated`, and any other
    could not be made anonymous.
    """
    start = metadata.start if dated else None
    noted = {
        c.label: Noted(kind=c.kind, unit=c.known_unit, is_bad=c.is_bad)  # type: ignore[arg-type]
        for c in channels
        if c.is_bad or c.kind != "eeg" or declared_kind(Channel(c.label)) != "eeg"
    }
    if not (noted or metadata.history or start):
        return None
    return Note(format=1, start=start, history=list(metadata.history), channels=noted)


def as_line(note: Note | None) -> str:
    """In ASCII, which FIF's text is safe with."""
    return LINE_START + json.dumps(note.model_dump(exclude_none=True)) if note else ""


def with_note(path: Path, contents: Contents) -> Contents:
    """Take in what we noted when we wrote this file."""
    metadata, text = contents.metadata, None
    if lines := _LINE.findall(metadata.comment):  # a live recording adds one with each change
        text, metadata = (
            lines[-1],
            replace(metadata, comment=_LINE.sub("", metadata.comment).strip()),
        )
    elif is_beside(path):
        check_readable(beside := path_beside(path), MAX_SETTINGS_BYTES)
        text = read_text(beside)
    if text is None:
        return contents
    try:
        note = Note.model_validate_json(text)
    except ValidationError:
        log.warning("Cannot read streamer's note on %s, so its labels decide the kinds.", path)
        return contents
    # A header alone may make one of these look like a sensor, as when it has no position.
    cleaned = {
        label: Noted(kind="eeg", unit="uV") for run in note.history for label in run.channels
    }
    noted = cleaned | note.channels
    channels = tuple(
        _as_noted(c, noted.get(c.label), metadata.is_fif) for c in contents.description.channels
    )
    return replace(
        contents,
        description=replace(contents.description, channels=channels),
        metadata=replace(metadata, start=metadata.start or note.start, history=tuple(note.history)),
    )


def _as_noted(channel: Channel, noted: Noted | None, is_fif: bool) -> Channel:
    if not noted:  # so it is EEG, unless somebody has added it
        return channel if channel.kind else replace(channel, unit=channel.unit or "uV")
    channel = replace(channel, unit=channel.unit or noted.unit)
    if is_fif:  # whose own types and marks may have been changed since
        return replace(channel, is_kind_known=channel.kind == noted.kind)
    return replace(channel, kind=noted.kind, is_kind_known=True, is_bad=noted.is_bad)

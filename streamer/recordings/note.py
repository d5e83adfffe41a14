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

from streamer.common.cleaning_run import CleaningRun
from streamer.common.limits import MAX_SETTINGS_BYTES
from streamer.recordings.metadata import Metadata
from streamer.recordings.recording import Contents
from streamer.sources.channels import declared_kind
from streamer.sources.description import Channel
from streamer.system.files import check_readable
from streamer.system.text import read_text

log = logging.getLogger(__name__)

LINE_START = "streamer: "
_LINE = re.compile(rf"(?m)^{LINE_START}(\{{.*\}})\s*?$")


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
    elif (beside := path_beside(path)).is_file() and beside.stat().st_size:
        check_readable(beside, MAX_SETTINGS_BYTES)
        text = read_text(beside)
    if text is None:
        return contents
    try:
        note = Note.model_validate_json(text)
    except ValidationError:
        if lines or '"format"' in text:  # or it is some other program's file
            log.warning("Cannot read streamer's note on %s, so its labels decide the kinds.", path)
        return contents
    channels = tuple(
        _as_noted(c, note.channels.get(c.label)) for c in contents.description.channels
    )
    return replace(
        contents,
        description=replace(contents.description, channels=channels),
        metadata=replace(metadata, start=metadata.start or note.start, history=tuple(note.history)),
    )


def _as_noted(channel: Channel, noted: Noted | None) -> Channel:
    if not noted:  # so it is EEG
        return replace(channel, unit=channel.unit or "uV")
    return replace(
        channel,
        kind=noted.kind,
        is_kind_known=True,
        unit=channel.unit or noted.unit,
        is_bad=channel.is_bad or noted.is_bad,
    )

"""CSV, TSV and OpenBCI GUI text: one row a sample, one column a channel."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from pathlib import Path
from typing import NamedTuple

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.events import Marker
from streamer.base.rows import BLOCK_VALUES, Spool, mapped
from streamer.base.settings.config import Config
from streamer.edges.recordings.exporters import UNIX_S, Layout, recognise_table
from streamer.edges.recordings.metadata import Metadata
from streamer.edges.recordings.recording import Contents
from streamer.edges.recordings.table_cells import (
    ColumnSurvey,
    clock_times,
    numbers,
    uses_decimal_comma,
)
from streamer.edges.recordings.table_markers import (
    annotations,
    listed_events,
    text_markers,
    without_event_rows,
)
from streamer.edges.recordings.text_table import Grid
from streamer.edges.sources.channels import declared_kind
from streamer.edges.sources.description import Channel, Description
from streamer.edges.sources.rates import SECONDS_IN
from streamer.edges.sources.units import is_other_quantity, microvolts_in

log = logging.getLogger(__name__)

ANNOTATIONS = "annotations"
_TIME = re.compile(
    r"t|(lsl.?|unix.?|elapsed.?)?time.?(stamp)?s?(.?(?P<unit>[mun]?s))?|sec(ond)?s?|time:.*"
)
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_RATE = re.compile(r"sampl\w* ?(?:rate|frequency)\W*(\d+(?:\.\d+)?)|^time:(\d+)hz", re.IGNORECASE)


class _Batch(NamedTuple):
    lines: list[int]
    columns: list[tuple[str, ...]]
    event_rows: list[Marker]


@dataclass
class _Roles:
    """What the columns hold, by their places."""

    samples: list[int] = field(default_factory=list)
    time: int | None = None
    texts: list[int] = field(default_factory=list)
    annotations: list[int] = field(default_factory=list)
    events: list[int] = field(default_factory=list)


def read(path: Path, config: Config) -> Contents:
    """In two passes, since the last row may be the first to show what a column is."""
    grid = Grid(path)
    heads = _heads(grid, any("openbci" in comment.lower() for comment in grid.comments))
    if layout := recognise_table(path, grid, heads):
        log.info("Recognised %s. --channels, --unit and --sfreq override it.", layout.name)
    layout = layout or Layout("", heads)
    notes = [*grid.comments, *(head.label for head in heads[:1])]
    sfreq = next((float(m[1] or m[2]) for note in notes if (m := _RATE.search(note))), layout.sfreq)
    if not (sfreq or config.sfreq or any(_TIME.fullmatch(h.label.lower()) for h in layout.heads)):
        raise StreamerError(f"{path} has no time column or rate. Give it with --sfreq.")
    surveys = [ColumnSurvey() for _ in range(grid.width)]
    for batch in _batches(grid):
        for survey, cells in zip(surveys, batch.columns, strict=True):
            survey.add(batch.lines, cells)
    roles = _roles(layout, surveys, has_rate=bool(sfreq or config.sfreq))
    if not roles.samples:
        raise StreamerError(f"{path} has no columns of samples. Export the raw signal as CSV.")
    channels = tuple(
        replace(layout.heads[i], is_kind_known=bool(layout.name)) for i in roles.samples
    )
    description = Description(path.name, channels, sfreq, is_file_name=True)
    contents = _contents(grid, description, roles, surveys)
    if roles.time is None or contents.stamps is None:
        return contents
    if surveys[roles.time].is_text:
        return _dated(contents)
    head = layout.heads[roles.time]
    unit_s = SECONDS_IN.get(_time_unit(head))
    is_unit_known = bool(unit_s or config.sfreq or config.time_unit != "auto")
    _check_stamps(path, head, contents.stamps[:BLOCK_VALUES], is_unit_known)
    stamps = mapped(contents.stamps, lambda block: block * (unit_s or 1.0))
    return _dated(replace(contents, stamps=stamps, stamps_are_seconds=bool(unit_s)))


def _dated(contents: Contents) -> Contents:
    """The first stamp is the recording's start, if it is a Unix time in any unit."""
    first = float(contents.stamps[0]) if contents.stamps is not None and len(contents.stamps) else 0
    for seconds in (first * unit_s for unit_s in SECONDS_IN.values()):
        if UNIX_S[0] < seconds < UNIX_S[1]:
            return replace(contents, metadata=Metadata(datetime.fromtimestamp(seconds, UTC)))
    return contents


def _batches(grid: Grid) -> Iterator[_Batch]:
    for rows, event_rows in map(without_event_rows, grid.batches()):
        columns = list(zip(*(cells for _, cells in rows), strict=True)) or [()] * grid.width
        yield _Batch([line for line, _ in rows], columns, event_rows)


def _roles(layout: Layout, surveys: Sequence[ColumnSurvey], has_rate: bool) -> _Roles:
    labels = [head.label.lower() for head in layout.heads]
    roles = _Roles(events=[labels.index(name.lower()) for name in layout.events])
    for i, (head, label, survey) in enumerate(zip(layout.heads, labels, surveys, strict=False)):
        is_time = roles.time is None and _TIME.fullmatch(label)
        if i in roles.events:
            continue
        if label == ANNOTATIONS:
            roles.annotations.append(i)
        elif is_time and not (survey.is_text and has_rate):
            roles.time = i
        elif survey.has_word and declared_kind(head) == "stim":  # perhaps among many codes
            roles.texts.append(i)
        elif not survey.is_text:
            roles.samples += [i] if head.kind != "stim" or survey.n_filled else []
        elif label.startswith("time"):
            continue
        elif is_other_quantity(head.unit):
            roles.samples.append(i)  # a measurement, whose first bad cell is then named
        elif declared_kind(head) != "eeg" or 2 * survey.n_filled < survey.n_cells:
            roles.texts.append(i)
        else:
            log.warning("Leaving out the column %r, which holds text.", head.label)
    return roles


def _contents(
    grid: Grid, description: Description, roles: _Roles, surveys: Sequence[ColumnSurvey]
) -> Contents:
    path, time = grid.path, roles.time
    has_clock = time is not None and surveys[time].is_text
    numeric = roles.samples + ([] if time is None or has_clock else [time])
    comma = uses_decimal_comma(path, [surveys[i] for i in numeric])
    samples, stamps, n_rows, above = Spool(), Spool(), 0, [""] * grid.width
    labels = [channel.label for channel in description.channels]
    timed: list[Marker] = []
    indexed: list[Marker] = []
    for lines, columns, found in _batches(grid):
        values = [numbers(path, lines, columns[i], comma) for i in numeric]
        samples.append(np.column_stack(values[: len(roles.samples)]))
        if time is not None:
            stamps.append(clock_times(path, lines, columns[time]) if has_clock else values[-1])
        for i in roles.texts:
            found += text_markers(columns[i], above[i], idles_at_zero=not surveys[i].is_text)
        found += [marker for i in roles.annotations for marker in annotations(columns[i], labels)]
        indexed += [replace(marker, t=marker.t + n_rows) for marker in found]
        timed += listed_events(path, lines, [columns[i] for i in roles.events])
        n_rows, above = n_rows + len(lines), [cells[-1] for cells in columns] if lines else above
    times = None if time is None else stamps.rows()
    return Contents(
        description, samples.rows(), times, timed, indexed, stamps_are_seconds=has_clock
    )


def _heads(grid: Grid, openbci: bool) -> list[Channel]:
    headings, units = list(grid.headings), [""] * grid.width
    if len(headings) > 1 and _holds_units(headings[-1]):
        units = [cell.strip("()[]") for cell in headings.pop()]
    if not headings:
        return _old_openbci_heads(grid.width) if openbci else [Channel()] * grid.width
    heads = []
    for label, unit in zip(headings[-1], units, strict=True):
        match = _WITH_UNIT.fullmatch(label)
        if match and (microvolts_in(match[2]) or _TIME.fullmatch(match[1].lower())):
            label, unit = match[1], match[2]
        elif match and is_other_quantity(match[2]):
            unit = match[2]
        label = label.removeprefix("'") or "index"  # pandas leaves its index unnamed
        is_openbci_eeg = openbci and declared_kind(Channel(label)) == "eeg"
        heads.append(Channel(label, unit or "uV" * is_openbci_eeg))
    return heads


def _holds_units(cells: list[str]) -> bool:
    units = [cell.strip("()[]") for cell in cells]
    are_others = (unit in ("", "-", *SECONDS_IN) or is_other_quantity(unit) for unit in units)
    return any(map(microvolts_in, units)) or all(are_others)


def _old_openbci_heads(width: int) -> list[Channel]:
    """Before version 5 the GUI wrote no header: an index, the EEG, then sensors and times."""
    n_eeg = max((n for n in (4, 8, 16) if n + 4 <= width), default=width - 1)
    eeg = [Channel(f"EXG Channel {i}", "uV") for i in range(n_eeg)]
    return [Channel("Sample Index"), *eeg, *(Channel(f"Aux {i}") for i in range(width - n_eeg - 1))]


def _time_unit(head: Channel) -> str:
    match = _TIME.fullmatch(head.label.lower())
    return head.unit.lower() or (match and match["unit"]) or ""


def _check_stamps(path: Path, head: Channel, first: Floats, is_unit_known: bool) -> None:
    with np.errstate(invalid="ignore"):
        steps = np.diff(first)
    if len(steps) and (steps < 0).mean() > 0.5:
        raise StreamerError(f"{path}: the times run backwards. Sort the rows oldest first.")
    if not is_unit_known and (steps == 1).all():
        raise StreamerError(
            f"{path}: the column {head.label!r} rises by exactly 1, which could be samples, "
            "milliseconds or seconds. Give the rate with --sfreq."
        )

"""CSV, TSV and OpenBCI GUI text: one row a sample, one column a channel."""

import logging
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.common.events import Marker
from streamer.recordings.exporters import Layout, recognise_table
from streamer.recordings.recording import Contents
from streamer.recordings.table_markers import (
    annotations,
    listed_events,
    text_markers,
    without_event_rows,
)
from streamer.recordings.text_table import MISSING, Grid, is_numeric, read_grid
from streamer.settings.config import Config
from streamer.sources.channels import declared_kind
from streamer.sources.description import Channel, Description
from streamer.sources.rates import SECONDS_IN
from streamer.sources.units import microvolts_in

log = logging.getLogger(__name__)

ANNOTATIONS = "annotations"
_TIME = re.compile(
    r"t|(lsl.?|unix.?|elapsed.?)?time.?(stamp)?s?(.?(?P<unit>[mun]?s))?|sec(ond)?s?|time:.*"
)
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
_RATE = re.compile(r"sampl\w* ?(?:rate|frequency)\W*(\d+(?:\.\d+)?)|^time:(\d+)hz", re.IGNORECASE)


def read(path: Path, config: Config) -> Contents:
    grid = read_grid(path)
    rows, markers = without_event_rows(grid.rows)
    openbci = any("openbci" in comment.lower() for comment in grid.comments)
    heads = _heads(grid, openbci)
    if layout := recognise_table(path, grid, heads):
        log.info(
            "Recognised %s. --channels, --unit and --sfreq override what that implies.", layout.name
        )
    layout = layout or Layout("", heads)
    lines = [line for line, _ in rows]
    columns = list(zip(layout.heads, zip(*(cells for _, cells in rows), strict=True), strict=False))
    events = [
        cells
        for name in layout.events
        for head, cells in columns
        if head.label.lower() == name.lower()
    ]
    columns = [
        pair for pair in columns if pair[0].label.lower() not in map(str.lower, layout.events)
    ]
    decimal_comma = _uses_decimal_comma(path, lines, [cells for _, cells in columns])
    notes = [*grid.comments, *(head.label for head in heads[:1])]
    sfreq = next((float(m[1] or m[2]) for note in notes if (m := _RATE.search(note))), layout.sfreq)

    channels, values, stamps, in_seconds = [], [], None, False
    for head, cells in columns:
        is_time = stamps is None and _TIME.fullmatch(head.label.lower())
        if head.label.lower() == ANNOTATIONS:
            markers += [m for row, cell in enumerate(cells) if cell for m in annotations(row, cell)]
        elif not _is_text(cells):
            numbers = _numbers(path, lines, cells, decimal_comma)
            if is_time:
                stamps, in_seconds = _stamps(path, head, numbers, config)
            elif head.kind != "stim" or any(cells):
                channels.append(head)
                values.append(numbers)
        elif is_time and not (sfreq or config.sfreq):
            stamps, in_seconds = _clock_times(path, lines, cells), True
        elif not head.label.lower().startswith("time"):
            markers += _markers_in(head, cells)
    if not values:
        raise StreamerError(f"{path} has no columns of samples. Export the raw signal as CSV.")
    return Contents(
        Description(path.name, tuple(channels), sfreq, kinds_are_known=bool(layout.name)),
        np.column_stack(values),
        stamps,
        listed_events(path, lines, events) if events else [],
        markers,
        stamps_are_seconds=in_seconds,
    )


def _markers_in(head: Channel, cells: Sequence[str]) -> list[Marker]:
    """Text is markers if its column's name says so, or if most of the column is empty."""
    if declared_kind(head) != "eeg" or 2 * sum(map(bool, cells)) < len(cells):
        return text_markers(cells)
    log.warning("Leaving out the column %r, which holds text.", head.label)
    return []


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
        label = label.removeprefix("'") or "index"  # pandas leaves its index unnamed
        heads.append(Channel(label, unit or ("uV" if openbci else "")))
    return heads


def _holds_units(cells: list[str]) -> bool:
    units = [cell.strip("()[]") for cell in cells]
    return any(map(microvolts_in, units)) or set(units) <= {"", "-", *SECONDS_IN}


def _old_openbci_heads(width: int) -> list[Channel]:
    """Before version 5 the GUI wrote no header: an index, the EEG, then sensors and times."""
    n_eeg = max((n for n in (4, 8, 16) if n + 4 <= width), default=width - 1)
    eeg = [Channel(f"EXG Channel {i}", "uV") for i in range(n_eeg)]
    return [Channel("Sample Index"), *eeg, *(Channel(f"Aux {i}") for i in range(width - n_eeg - 1))]


def _is_text(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells[:2000] if cell.lower() not in MISSING]
    filled = filled or [cell for cell in cells if cell.lower() not in MISSING]
    return 2 * sum(map(is_numeric, filled)) < len(filled)


def _uses_decimal_comma(path: Path, lines: list[int], columns: list[tuple[str, ...]]) -> bool:
    numeric = [cells for cells in columns if not _is_text(cells)]
    commas = [
        (line, cell)
        for cells in numeric
        if "," in "".join(cells)
        for line, cell in zip(lines, cells, strict=True)
        if "," in cell
    ]
    if not commas:
        return False
    if any("." in "".join(cells) for cells in numeric) or all(
        _GROUPED.fullmatch(c) for _, c in commas
    ):
        line, cell = min(commas)
        raise StreamerError(
            f"{path}, line {line}: the comma in {cell!r} could be a decimal comma or separate "
            "thousands. Save the numbers with one decimal mark and no thousands separators."
        )
    return True


def _numbers(path: Path, lines: list[int], cells: Sequence[str], decimal_comma: bool) -> Floats:
    numbers = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            numbers[row] = float(cell.replace(",", ".") if decimal_comma else cell)
        except ValueError:
            numbers[row] = _odd_number(path, lines[row], cell, decimal_comma)
    return numbers


def _odd_number(path: Path, line: int, cell: str, decimal_comma: bool) -> float:
    if cell.lower() in MISSING:
        return np.nan
    try:
        return float((cell.replace(",", ".") if decimal_comma else cell).replace("−", "-"))
    except ValueError:
        raise StreamerError(
            f"{path}, line {line}: {cell[:40]!r} is not a plain number. Correct it, or leave the "
            "cell empty if the sample is missing."
        ) from None


def _stamps(path: Path, head: Channel, numbers: Floats, config: Config) -> tuple[Floats, bool]:
    """Also whether they are known to be seconds."""
    match = _TIME.fullmatch(head.label.lower())
    unit = head.unit.lower() or (match and match["unit"]) or ""
    with np.errstate(invalid="ignore"):
        steps = np.diff(numbers)
    if len(steps) and (steps < 0).mean() > 0.5:
        raise StreamerError(f"{path}: the times run backwards. Sort the rows oldest first.")
    if (
        unit not in SECONDS_IN
        and config.time_unit == "auto"
        and not config.sfreq
        and (steps == 1).all()
    ):
        raise StreamerError(
            f"{path}: the column {head.label!r} rises by exactly 1, which could be samples, "
            "milliseconds or seconds. Give the rate with --sfreq."
        )
    return numbers * SECONDS_IN.get(unit, 1.0), unit in SECONDS_IN


def _clock_times(path: Path, lines: list[int], cells: Sequence[str]) -> Floats:
    seconds = np.empty(len(cells))
    for row, cell in enumerate(cells):
        try:
            moment = datetime.fromisoformat(cell if "-" in cell else f"2000-01-01 {cell}")
        except ValueError:
            raise StreamerError(
                f"{path}, line {lines[row]}: cannot read the time {cell[:40]!r}. Use seconds or "
                "ISO 8601, or give the rate with --sfreq."
            ) from None
        seconds[row] = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return seconds

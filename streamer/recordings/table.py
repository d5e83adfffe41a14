"""CSV, TSV and OpenBCI GUI text: one row a sample, one column a channel."""

import json
import logging
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.common.events import Marker
from streamer.recordings.recording import Contents
from streamer.recordings.text_table import Grid, is_numeric, read_grid
from streamer.settings.config import Config
from streamer.sources.channels import declared_kind
from streamer.sources.description import Channel, Description
from streamer.sources.rates import SECONDS_IN
from streamer.sources.units import microvolts_in

log = logging.getLogger(__name__)

ANNOTATIONS = "annotations"  # our own column: a JSON list of [text, duration]
MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none"}
_TIME = re.compile(
    r"t|(lsl.?|unix.?|elapsed.?)?time.?(stamp)?s?(.?(?P<unit>[mun]?s))?|sec(ond)?s?|time:.*"
)
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")
_RATE = re.compile(r"sampl\w* ?(?:rate|frequency)\W*(\d+(?:\.\d+)?)", re.IGNORECASE)


def read(path: Path, config: Config) -> Contents:
    grid = read_grid(path)
    lines = [line for line, _ in grid.rows]
    columns = list(zip(*(cells for _, cells in grid.rows), strict=True))
    openbci = any("openbci" in comment.lower() for comment in grid.comments)
    heads = _heads(grid, openbci)
    decimal_comma = _uses_decimal_comma(path, lines, columns, heads)
    rates = [float(match[1]) for comment in grid.comments if (match := _RATE.search(comment))]

    channels, values, markers, stamps = [], [], [], None
    for head, cells in zip(heads, columns, strict=True):
        name = head.label.lower()
        if name == ANNOTATIONS:
            markers += [
                m for row, cell in enumerate(cells) if cell for m in _annotations(row, cell)
            ]
        elif _is_text(cells):
            if _TIME.fullmatch(name) and stamps is None and not (rates or config.sfreq):
                stamps = _clock_times(path, lines, cells)
            elif declared_kind(head) != "eeg" and not name.startswith("time"):
                markers += _text_markers(cells)
            elif not name.startswith("time"):
                log.warning("Leaving out the column %r, which holds text.", head.label)
        else:
            numbers = _numbers(path, lines, cells, decimal_comma)
            if stamps is None and _TIME.fullmatch(name):
                stamps = _stamps(path, head, numbers, config)
            else:
                channels.append(head)
                values.append(numbers)
    if not values:
        raise StreamerError(f"{path} has no columns of samples. Export the raw signal as CSV.")
    description = Description(path.name, tuple(channels), rates[0] if rates else 0.0)
    return Contents(description, np.column_stack(values), stamps, indexed_markers=markers)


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


def _uses_decimal_comma(
    path: Path, lines: list[int], columns: list[tuple[str, ...]], heads: list[Channel]
) -> bool:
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


def _stamps(path: Path, head: Channel, numbers: Floats, config: Config) -> Floats:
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
    return numbers * SECONDS_IN.get(unit, 1.0)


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


def _text_markers(cells: Sequence[str]) -> list[Marker]:
    """A label that is repeated down the rows marks only where it starts."""
    return [
        Marker(row, cell)
        for row, (before, cell) in enumerate(zip(("", *cells), cells, strict=False))
        if cell != before and cell.lower() not in MISSING
    ]


def _annotations(row: int, cell: str) -> list[Marker]:
    try:
        return [Marker(row, str(text), float(duration)) for text, duration in json.loads(cell)]
    except (ValueError, TypeError, RecursionError):
        return [Marker(row, cell)]

"""Markers in a table's cells. `t` counts rows, unless it says otherwise."""

import json
from collections.abc import Sequence
from pathlib import Path

from streamer.base.errors import StreamerError
from streamer.base.events import Marker
from streamer.edges.recordings.metadata import with_more
from streamer.edges.recordings.text_table import MISSING, Row, is_numeric


def without_event_rows(rows: Sequence[Row]) -> tuple[list[Row], list[Marker]]:
    """A row with only a time and some words is an event before the next sample, and no sample."""
    kept: list[Row] = []
    markers = []
    for line, cells in rows:
        is_bare = len(cells) > 4 and not any(cells[1:-1])
        if is_bare and not (is_numeric(cells[-1]) or cells[-1].lower() in MISSING):
            markers.append(Marker(len(kept), cells[-1]))
        else:
            kept.append((line, cells))
    return kept, markers


def text_markers(cells: Sequence[str], above: str, idles_at_zero: bool) -> list[Marker]:
    """A label that is repeated down the rows marks only where it starts."""
    idle = MISSING | {"0", "0.0"} if idles_at_zero else MISSING
    return [
        Marker(row, cell)
        for row, (before, cell) in enumerate(zip((above, *cells), cells, strict=False))
        if cell != before and cell.lower() not in idle
    ]


def annotations(cells: Sequence[str], labels: Sequence[str]) -> list[Marker]:
    """Our own column. A cell is a JSON list of [text, duration], or of [text, duration, labels]."""
    return [m for row, cell in enumerate(cells) if cell for m in _listed(row, cell, labels)]


def _listed(row: int, cell: str, labels: Sequence[str]) -> list[Marker]:
    try:
        return [
            with_more(
                Marker(row, str(text), float(duration)),
                channels=tuple(
                    labels.index(name) for names in more for name in names if name in labels
                ),
            )
            for text, duration, *more in json.loads(cell)
        ]
    except (ValueError, TypeError, RecursionError):
        return [Marker(row, cell)]


def listed_events(
    path: Path, lines: Sequence[int], columns: Sequence[Sequence[str]]
) -> list[Marker]:
    """From columns of codes, onsets and durations, each a list with colons. `t` is the onset."""
    markers = []
    for line, *cells in zip(lines, *columns, strict=True):
        events = zip(*(cell.split(":") for cell in cells), strict=True) if any(cells) else ()
        try:
            markers += [Marker(float(t), code, float(duration)) for code, t, duration in events]
        except ValueError:
            raise StreamerError(
                f"{path}, line {line}: the events {', '.join(cells)[:80]!r} need an onset and a "
                "duration each. Repair or empty those cells."
            ) from None
    return markers

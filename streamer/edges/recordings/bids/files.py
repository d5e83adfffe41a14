"""BIDS's tables and JSON files, as text."""

import csv
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from streamer.base.errors import StreamerError
from streamer.base.limits import MAX_EVENTS_BYTES
from streamer.base.system.files import check_readable, write_text
from streamer.base.system.text import read_text

MISSING = "n/a"

Row: TypeAlias = dict[str, str]


def read_table(path: Path, *needed: str) -> list[Row]:
    """A missing value is an empty cell."""
    check_readable(path, MAX_EVENTS_BYTES)
    lines = (line for line in read_text(path).split("\n") if line.strip())
    try:
        names, *rows = ([cell.strip() for cell in row] for row in csv.reader(lines, delimiter="\t"))
    except (csv.Error, ValueError):
        names, rows = [], []
    if not set(needed) <= set(names) or any(any(row[len(names) :]) for row in rows):
        raise StreamerError(
            f"{path} needs the columns {' and '.join(needed)}, parted by tabs, and no more cells "
            "than headings. Repair it, or move it away."
        )
    cells = ([cell * (cell != MISSING) for cell in row] + [""] * len(names) for row in rows)
    return [{name: cell for name, cell in zip(names, row, strict=False) if name} for row in cells]


def write_table(path: Path, rows: Sequence[Row]) -> None:
    names = list(dict.fromkeys(name for row in rows for name in row))
    lines = [names, *([row.get(name) or MISSING for name in names] for row in rows)]
    write_text(path, "".join("\t".join(map(_quoted, line)) + "\n" for line in lines))


def _quoted(cell: str) -> str:
    return '"{}"'.format(cell.replace('"', '""')) if "\t" in cell or cell[0] == '"' else cell


def read_json(*paths: Path) -> dict[str, Any]:
    """A later file's fields replace an earlier one's."""
    fields: dict[str, Any] = {}
    for path in paths:
        check_readable(path, MAX_EVENTS_BYTES)
        try:
            fields |= json.loads(read_text(path)).items()
        except (ValueError, AttributeError, RecursionError) as error:
            raise StreamerError(
                f"{path} is not a JSON object ({error}). Repair it, or move it away."
            ) from None
    return fields


def write_json(path: Path, fields: Mapping[str, Any]) -> None:
    write_text(path, json.dumps(fields, indent=2, ensure_ascii=False) + "\n")

"""BIDS's tables and JSON files, as text."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

from streamer.base.errors import StreamerError
from streamer.base.limits import MAX_EVENTS_BYTES
from streamer.base.system.files import check_readable, write_text
from streamer.base.system.text import read_text

MISSING = "n/a"
# A quoted cell may hold tabs or line breaks. With both, it is a stray quote that has run on.
_CELL = re.compile(r'(?: *"((?:[^"\t]|"")*|(?:[^"\n]|"")*)" *|([^\t\n]*))(\t|\n|\Z)')

Row: TypeAlias = dict[str, str]


def read_table(path: Path, *needed: str, optional: Sequence[str] = ()) -> list[Row]:
    """A missing value is an empty cell. The columns that are named here may have any case."""
    check_readable(path, MAX_EVENTS_BYTES)
    names, *rows = [row for row in _split(read_text(path)) if any(row)] or [[]]
    absent = {*needed, *optional} - {*names}
    names = [plain if (plain := n.lower().replace(" ", "_")) in absent else n for n in names]
    if not set(needed) <= set(names) or any(any(row[len(names) :]) for row in rows):
        raise StreamerError(
            f"{path} needs the columns {' and '.join(needed)}, parted by tabs, and no more cells "
            "than headings. Repair it, or move it away."
        )
    cells = ([cell * (cell != MISSING) for cell in row] + [""] * len(names) for row in rows)
    return [{name: cell for name, cell in zip(names, row, strict=False) if name} for row in cells]


def _split(text: str) -> Iterator[list[str]]:
    row = []
    for quoted, plain, end in _CELL.findall(text):
        row.append((quoted.replace('""', '"').replace("\n", " ") or plain).strip())
        if end != "\t":
            yield row
            row = []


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

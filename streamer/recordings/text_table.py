"""Splitting a text table into header and cells, however a spreadsheet or a person saved it."""

import csv
import io
import logging
import re
import statistics
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from streamer.common.errors import StreamerError
from streamer.system.files import read_text

log = logging.getLogger(__name__)

COMMENT_MARKS = ("%", "#", "//")
DELIMITERS = ("\t", ";", ",", "|", " ")
SAMPLE_ROWS = 200
MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none"}
_NUMERIC = re.compile(r"[-+−(]?[.,]?\d[\d.,' \u00a0\u202f]*(e[-+]?\d+)?[-)]?", re.IGNORECASE)
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # of a spreadsheet, so no comment

Row = tuple[int, list[str]]  # a line number and its cells


@dataclass(frozen=True)
class Grid:
    comments: list[str]
    headings: list[list[str]]  # the rows above the data that are as wide as it is
    rows: list[Row]

    @property
    def width(self) -> int:
        return len(self.rows[0][1])


def read_grid(path: Path) -> Grid:
    text = read_text(path)
    try:
        delimiter = max(DELIMITERS, key=lambda candidate: _fitness(text[: 2**20], candidate))
        rows = list(_split(text, delimiter))
    except csv.Error as error:
        raise StreamerError(f"{path} is not a text table ({error}). Export it as CSV.") from None
    first = _first_data_row(rows)
    if first is None:
        raise StreamerError(f"{path} has no rows of numbers. Export the raw samples as CSV.")
    above, body = [cells for _, cells in rows[:first]], rows[first:]
    # A row of units may end sooner than the names above it.
    names = [cells for cells in above[-2:-1] if len(cells) == len(body[0][1])]
    width = max(
        _filled(cells)
        for cells in [*names, *above[-1:], *(cells for _, cells in body[:SAMPLE_ROWS])]
    )
    comments = re.findall(r"(?m)^[%#].*", text[: 2**16])
    headings = _headings(path, above, body, width) or _commented(comments, delimiter, width)
    return Grid(comments, headings, _even_rows(path, body, width))


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


def _split(text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        cells = [cell.strip() for cell in cells]
        is_comment = cells and cells[0].startswith(COMMENT_MARKS) and not _ERROR.fullmatch(cells[0])
        if any(cells) and not is_comment and not cells[0].lower().startswith("sep="):
            yield reader.line_num, cells


def _is_data(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell and cell.lower() != "nan"]
    is_event = len(cells) > 4 and len(filled) == 2 and cells[0][:1].isdigit() and bool(cells[-1])
    return is_event or 2 * sum(map(is_numeric, filled)) >= len(filled)


def _first_data_row(rows: list[Row]) -> int | None:
    """The start of the first run of numeric rows: a title may hold a number too."""
    for i in range(min(len(rows), SAMPLE_ROWS)):
        run = [cells for _, cells in rows[i : i + 3]]
        if (
            all(map(_is_data, run))
            and len(run[0]) >= len(run[-1]) - 2
            and not _counts_columns(run[0])
        ):
            return i
    return None


def _counts_columns(cells: list[str]) -> bool:
    """A header of column numbers, as pandas writes for an unlabelled array."""
    names = [cell for cell in cells if is_numeric(cell)]
    return len(names) > 2 and names in (
        [str(i + start) for i in range(len(names))] for start in (0, 1)
    )


def _fitness(text: str, delimiter: str) -> tuple[bool, bool, bool]:
    """Prefer a split into numbers that is even, then fits its header, then has several columns."""
    rows = list(islice(_split(text, delimiter), SAMPLE_ROWS))
    first = _first_data_row(rows)
    if first is None:
        return False, False, False
    widths = sorted(len(cells) for _, cells in rows[first:])
    width = widths[len(widths) // 2]
    others = [mark for mark in DELIMITERS[:-1] if mark != delimiter]
    header = rows[first - 1][1] if first else []
    header_splits = len(header) == 1 and any(mark in header[0] for mark in others)
    fits = (len(header) == width and not header_splits) or (not first and width > 1)
    return True, fits, width > 1


def _filled(cells: list[str]) -> int:
    return max(i + 1 for i, cell in enumerate(cells) if cell)


def _headings(path: Path, above: list[list[str]], body: list[Row], width: int) -> list[list[str]]:
    headings = [
        cells[:width] for cells in above if len(cells) >= width and 2 * _filled(cells) >= width
    ]
    if above and len(above[-1]) > 1 and not headings:
        raise StreamerError(
            f"{path}: the header has {len(above[-1])} columns, and line {body[0][0]} has {width}. "
            "If its numbers have decimal commas, separate the columns with semicolons."
        )
    return headings


def _commented(comments: list[str], delimiter: str, width: int) -> list[list[str]]:
    """NumPy writes its header as a comment."""
    rows = [cells for text in comments[-1:] for _, cells in _split(text[1:], delimiter)]
    return [cells for cells in rows if len(cells) == width > 1 and "=" not in "".join(cells)]


def _even_rows(path: Path, body: list[Row], width: int) -> list[Row]:
    usual = statistics.median_high(len(cells) for _, cells in body[:SAMPLE_ROWS])
    while len(body) > 1 and (len(body[-1][1]) < min(usual, width) or not _is_data(body[-1][1])):
        log.warning(
            "%s, line %d is cut short or is no sample; leaving it out.", path, body.pop()[0]
        )
    for line, cells in body:
        if len(cells) < min(usual, width) or any(cells[width:]):
            raise StreamerError(
                f"{path}, line {line} has {len(cells)} columns where the others have {width}. "
                "Repair or remove that line."
            )
    return [(line, (cells + [""] * (width - len(cells)))[:width]) for line, cells in body]

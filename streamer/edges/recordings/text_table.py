"""Splitting a text table into header and cells, however a spreadsheet or a person saved it."""

import csv
import logging
import re
import statistics
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

from streamer.base.errors import StreamerError
from streamer.base.rows import BLOCK_VALUES
from streamer.base.system.text import encoding_of, read_lines

log = logging.getLogger(__name__)

COMMENT_MARKS = ("%", "#", "//")
DELIMITERS = ("\t", ";", ",", "|", " ")
SAMPLE_ROWS = 200
HEAD_CHARS = 2**20
MOST_COLUMNS = 4096
MISSING = {"", "nan", "na", "n/a", "#n/a", "null", "none"}
_NUMERIC = re.compile(r"[-+−(]?[.,]?\d[\d.,' \u00a0\u202f]*(e[-+]?\d+)?[-)]?", re.IGNORECASE)
_ERROR = re.compile(r"#(N/A|[A-Z/0]+[!?])")  # of a spreadsheet, so no comment

Row = tuple[int, list[str]]  # a line number and its cells


class Grid:
    def __init__(self, path: Path) -> None:
        self.path, self._encoding = path, encoding_of(path)
        self._left_out: set[int] = set()
        head = _head(read_lines(path, self._encoding))
        with _explained(path):
            self._delimiter = max(DELIMITERS, key=lambda candidate: _fitness(head, candidate))
            rows = list(islice(_split(head, self._delimiter), 2 * SAMPLE_ROWS))
        if (first := _first_data_row(rows)) is None:
            raise StreamerError(f"{path} has no rows of numbers. Export the raw samples as CSV.")
        above, body = [cells for _, cells in rows[:first]], rows[first : first + SAMPLE_ROWS]
        # A row of units may end sooner than the names above it.
        names = [cells for cells in above[-2:-1] if len(cells) == len(body[0][1])]
        self.width = max(map(_filled, [*names, *above[-1:], *(cells for _, cells in body)]))
        if self.width > MOST_COLUMNS:
            raise StreamerError(
                f"{path} has {self.width:,} columns, over the limit of {MOST_COLUMNS:,}. Save it "
                "with one row a sample and one column a channel."
            )
        self._first = first
        self._fewest = min(statistics.median_high(len(cells) for _, cells in body), self.width)
        self.comments = re.findall(r"(?m)^[%#].*", "".join(head)[: 2**16])
        # The rows above the data that are as wide as it is.
        self.headings = _headings(path, above, body, self.width) or _commented(
            self.comments, self._delimiter, self.width
        )

    def batches(self) -> Iterator[list[Row]]:
        """The body, read afresh, with every row as wide as the rest."""
        lines, size = read_lines(self.path, self._encoding), BLOCK_VALUES // self.width
        rows = islice(_split(lines, self._delimiter), self._first, None)
        with _explained(self.path):
            held = list(islice(rows, size + SAMPLE_ROWS))  # the last of them may be a footer
            while len(held) == size + SAMPLE_ROWS:
                yield [self._even(*row) for row in held[:size]]
                held = held[size:] + list(islice(rows, size))
        while len(held) > 1 and (len(held[-1][1]) < self._fewest or not _is_data(held[-1][1])):
            if (line := held.pop()[0]) not in self._left_out:
                self._left_out.add(line)
                log.warning("%s, line %d is cut short or no sample; left out.", self.path, line)
        yield [self._even(*row) for row in held]

    def _even(self, line: int, cells: list[str]) -> Row:
        if len(cells) == self.width:
            return line, cells
        if len(cells) < self._fewest or any(cells[self.width :]):
            raise StreamerError(
                f"{self.path}, line {line} has {len(cells)} columns where the others have "
                f"{self.width}. Repair or remove that line."
            )
        return line, (cells + [""] * self.width)[: self.width]


def is_numeric(cell: str) -> bool:
    return bool(_NUMERIC.fullmatch(cell))


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except csv.Error as error:
        raise StreamerError(f"{path} is not a text table ({error}). Export it as CSV.") from None


def _head(lines: Iterable[str]) -> list[str]:
    head, size = [], 0
    for line in lines:
        head.append(line)
        if (size := size + len(line)) > HEAD_CHARS:
            break
    return head


def _split(lines: Iterable[str], delimiter: str) -> Iterator[Row]:
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    for cells in reader:
        cells = list(map(str.strip, cells))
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


def _fitness(lines: list[str], delimiter: str) -> tuple[bool, bool, bool]:
    """Prefer a split into numbers that is even, then fits its header, then has several columns."""
    rows = list(islice(_split(lines, delimiter), SAMPLE_ROWS))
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
    rows = [cells for text in comments[-1:] for _, cells in _split([text[1:]], delimiter)]
    return [cells for cells in rows if len(cells) == width > 1 and "=" not in "".join(cells)]

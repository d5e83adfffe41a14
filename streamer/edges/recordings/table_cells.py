"""A table's cells as numbers and times, and what a whole column shows about them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.edges.recordings.text_table import MISSING, is_numeric

JUDGED_CELLS = 200
_NO_NUMBER = re.compile(r"[^-+\d.,eE]")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(,\d{3})+")


@dataclass
class ColumnSurvey:
    n_cells: int = 0
    n_filled: int = 0
    has_point: bool = False
    has_word: bool = False
    first_comma: tuple[int, str] | None = None  # its line and its cell
    commas_could_group: bool = True
    _numeric: list[bool] = field(default_factory=list)

    def add(self, lines: Sequence[int], cells: Sequence[str]) -> None:
        self.n_cells += len(cells)
        self.n_filled += len(cells) - cells.count("")
        for cell in cells if len(self._numeric) < JUDGED_CELLS else ():
            if cell.lower() not in MISSING and len(self._numeric) < JUDGED_CELLS:
                self._numeric.append(is_numeric(cell))
        text = "".join(cells)
        self.has_point |= "." in text
        if not self.has_word and _NO_NUMBER.search(text):
            self.has_word = any(not is_numeric(c) and c.lower() not in MISSING for c in set(cells))
        if "," in text and self.commas_could_group:
            commas = [pair for pair in zip(lines, cells, strict=True) if "," in pair[1]]
            self.first_comma = self.first_comma or commas[0]
            self.commas_could_group = all(_GROUPED.fullmatch(cell) for _, cell in commas)

    @property
    def is_text(self) -> bool:
        return 2 * sum(self._numeric) < len(self._numeric)


def uses_decimal_comma(path: Path, numeric: Sequence[ColumnSurvey]) -> bool:
    if not (commas := [column.first_comma for column in numeric if column.first_comma]):
        return False
    if any(c.has_point for c in numeric) or all(c.commas_could_group for c in numeric):
        line, cell = min(commas)
        raise StreamerError(
            f"{path}, line {line}: the comma in {cell!r} could be a decimal comma or separate "
            "thousands. Save the numbers with one decimal mark and no thousands separators."
        )
    return True


def numbers(path: Path, lines: Sequence[int], cells: Sequence[str], decimal_comma: bool) -> Floats:
    plain = [cell.replace(",", ".") for cell in cells] if decimal_comma else cells
    try:
        return np.array(plain, float)
    except ValueError:
        return np.array(
            [_odd_number(path, *each) for each in zip(lines, cells, plain, strict=True)]
        )


def _odd_number(path: Path, line: int, cell: str, plain: str) -> float:
    try:
        return np.nan if cell.lower() in MISSING else float(plain.replace("−", "-"))
    except ValueError:
        raise StreamerError(
            f"{path}, line {line}: {cell[:40]!r} is not a plain number. Correct it, or leave the "
            "cell empty if the sample is missing."
        ) from None


def clock_times(path: Path, lines: Sequence[int], cells: Sequence[str]) -> Floats:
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

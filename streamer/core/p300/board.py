"""What can be chosen, and which flashes light it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from streamer.base.arrays import Flags
from streamer.base.errors import StreamerError

DEFAULT_MATRIX = "ABCDEF GHIJKL MNOPQR STUVWX YZ1234 56789_"


def parse_matrix(text: str) -> list[list[str]]:
    """Spaces part the rows. If every row has commas they part its symbols: `YES,NO UP,DOWN`."""
    rows = text.split()
    worded = all("," in row for row in rows)
    return [row.split(",") if worded else list(row) for row in rows]


@dataclass(frozen=True)
class Board:
    """A matrix that flashes by rows and columns, or with no `n_columns`, one-of-N choices."""

    symbols: tuple[str, ...]  # row by row
    n_columns: int
    codes: tuple[int, ...]  # of the rows and then the columns, or of the choices

    def __post_init__(self) -> None:
        if self.n_columns < 0 or len(self.symbols) % (self.n_columns or 1):
            raise ValueError("the symbols do not fill the rows")
        n_rows = len(self.symbols) // (self.n_columns or 1)
        if len(self.symbols) < 2 or len(self.codes) != n_rows + self.n_columns:
            raise ValueError("the flash codes do not fit the symbols")

    @classmethod
    def matrix(cls, rows: Sequence[Sequence[str]]) -> Self:
        symbols = tuple(symbol for row in rows for symbol in row)
        if len(symbols) < 2 or len({len(row) for row in rows}) > 1:
            raise StreamerError(
                "A matrix needs two symbols or more, in rows of one length. "
                "Write it as in --matrix 'ABC DEF' or --matrix 'YES,NO UP,DOWN'."
            )
        return cls(symbols, len(rows[0]), tuple(range(1, len(rows) + len(rows[0]) + 1)))

    @classmethod
    def choices(cls, symbols: Sequence[str]) -> Self:
        if len(symbols) < 2:
            raise StreamerError("A choice needs two options or more, as in --choices yes,no,help.")
        return cls(tuple(symbols), 0, tuple(range(1, len(symbols) + 1)))

    @cached_property
    def lit(self) -> Flags:
        """(codes, symbols): whether each flash lights each symbol."""
        flash, symbol = np.ogrid[: len(self.codes), : len(self.symbols)]
        if not self.n_columns:
            return np.asarray(flash == symbol)
        row, column = np.divmod(symbol, self.n_columns)
        return np.asarray((flash == row) | (flash == len(self.codes) - self.n_columns + column))

    def lit_by(self, codes: set[int]) -> int | None:
        """The index of the symbol that exactly these flashes light."""
        wanted = np.isin(self.codes, list(codes))
        found = np.flatnonzero((self.lit == wanted[:, None]).all(axis=0))
        return int(found[0]) if len(found) else None

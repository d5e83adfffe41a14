"""Adding up the flashes of one letter."""

import numpy as np
from scipy import special

from streamer.paradigms.p300.board import Board

LEAST_REPETITIONS = 2  # before stopping early, so that one artefact cannot choose a letter


class Evidence:
    """Scores are log likelihood ratios, so they add, and a lost flash favours no symbol."""

    def __init__(self, board: Board) -> None:
        self._board = board
        self._totals = np.zeros(len(board.symbols))
        self._counts = np.zeros(len(board.codes), int)

    def add(self, code: int, score: float) -> None:
        if code in self._board.codes:
            flash = self._board.codes.index(code)
            self._totals += score * self._board.lit[flash]
            self._counts[flash] += 1

    @property
    def repetitions(self) -> int:
        """How often the least flashed row, column or choice has been seen."""
        return int(self._counts.min())

    @property
    def best(self) -> int:
        return int(self._totals.argmax())

    def is_sure(self, probability: float) -> bool:
        enough = self.repetitions >= LEAST_REPETITIONS
        return enough and bool(special.softmax(self._totals).max() >= probability)

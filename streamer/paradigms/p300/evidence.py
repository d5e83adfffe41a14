"""Adding up the flashes of one letter."""

import numpy as np
from scipy import special

from streamer.paradigms.p300.board import Board

LEAST_REPETITIONS = 2  # before stopping early, so that one artefact cannot choose a letter
# On another day a response is some share of the trained one, and attention may lapse altogether.
GAINS = np.array([[0.0], [0.35], [0.7], [1.0], [1.3]])
GAIN_CHANCES = np.array([0.1, 0.15, 0.25, 0.35, 0.15])
# Each row and column keeps a bias, in deviations, that no repetition averages out: it lies next
# to the attended one, say, or its epochs overlap the same responses.
BIAS = 0.2


class Evidence:
    """Scores are log likelihood ratios, so they add, and a lost flash favours no symbol.

    `separation` is the trained response's strength in deviations. A model that has none takes its
    scores at their word, as it did when it was made.
    """

    def __init__(self, board: Board, separation: float | None = None) -> None:
        self._board, self._separation = board, separation
        self._totals = np.zeros(len(board.symbols))
        self._counts = np.zeros(len(board.codes), int)
        self._sums, self._squares = np.zeros(len(board.codes)), 0.0

    def add(self, code: int, score: float) -> None:
        if code in self._board.codes:
            flash = self._board.codes.index(code)
            self._totals += score * self._board.lit[flash]
            self._counts[flash] += 1
            self._sums[flash] += score
            self._squares += score**2

    @property
    def repetitions(self) -> int:
        """How often the least flashed row, column or choice has been seen."""
        return int(self._counts.min())

    @property
    def best(self) -> int:
        return int(self._totals.argmax())

    def is_sure(self, probability: float) -> bool:
        return self.repetitions >= LEAST_REPETITIONS and self._confidence() >= probability

    def _confidence(self) -> float:
        """The chance of the best symbol, whatever the scores' level, spread and strength now."""
        if not (separation := self._separation):
            return float(special.softmax(self._totals).max())
        counts, means = self._counts, self._sums / self._counts
        scatter = (self._squares - means @ self._sums) / (counts.sum() - len(counts))
        weights = 1 / (max(scatter / separation**2, 1.0) / counts + BIAS**2)
        lit = self._board.lit - weights @ self._board.lit / weights.sum()  # so the level drops out
        fit, size = (weights * means / separation) @ lit, weights @ lit**2
        strengths = GAINS * separation
        logs = strengths * fit - strengths**2 * size / 2
        chances = GAIN_CHANCES @ np.exp(logs - logs.max())
        return float(chances[self.best] / chances.sum())

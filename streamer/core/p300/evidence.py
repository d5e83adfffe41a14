"""Adding up the flashes of one letter."""

import math
from collections.abc import Iterable
from functools import lru_cache
from itertools import product

import numpy as np

from streamer.base.arrays import Floats
from streamer.core.p300.board import Board
from streamer.core.p300.response import log_odds_of

LEAST_REPETITIONS = 2  # before stopping early, so that one artefact cannot choose a letter
# A letter's response is some share of the trained one, and attention may lapse altogether.
GAINS = {0.0: 0.1, 0.35: 0.15, 0.7: 0.25, 1.0: 0.35, 1.3: 0.15}  # each with its chance
LEANS = {0.0: 0.4, 0.3: 0.3, -0.3: 0.3}  # its row's is this much stronger, and its column's weaker
SPILLS = {0.0: 0.4, 0.2: 0.4, 0.5: 0.2}  # the next rows and columns get this share of it
BIAS = 0.2  # of each row and column, in deviations, which no repetition averages out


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

    def add_until_sure(self, flashes: Iterable[tuple[int, float]], stop_at: float | None) -> int:
        """Returns how many (code, score) it took. A lost flash has the score NaN."""
        count = 0
        for count, (code, score) in enumerate(flashes, 1):
            if math.isfinite(score):
                self.add(code, score)
                if self.is_sure(stop_at):
                    return count
        return count

    @property
    def repetitions(self) -> int:
        """How often the least flashed row, column or choice has been seen."""
        return int(self._counts.min())

    @property
    def best(self) -> int:
        return int(self._totals.argmax())

    def is_sure(self, probability: float | None) -> bool:
        if not probability or self.repetitions < LEAST_REPETITIONS:
            return False
        return self._confidence() >= probability

    def _confidence(self) -> float:
        """The chance of the best symbol, whatever the scores' level, spread and strength now."""
        if not (separation := self._separation):
            return 1 / float(np.exp(self._totals - self._totals.max()).sum())
        counts, means = self._counts, self._sums / self._counts
        scatter = (self._squares - means @ self._sums) / (counts.sum() - len(counts))
        weights = 1 / (max(scatter / separation**2, 1.0) / counts + BIAS**2)
        chances, responses = _responses(self._board)
        # Less their mean, so that the scores' level drops out.
        responses = separation * (responses - (responses @ weights)[..., None] / weights.sum())
        logs = log_odds_of(responses, means / separation) @ weights
        symbols = chances @ np.exp(logs - logs.max())
        return float(symbols[self.best] / symbols.sum())


@lru_cache(8)
def _responses(board: Board) -> tuple[Floats, Floats]:
    """The chance of each way to respond, and (ways, symbols, codes): what each flash gets in it."""
    lit, n_codes = board.lit.T.astype(float), len(board.codes)
    side = np.where(np.arange(n_codes) < n_codes - board.n_columns, 1, -1) * bool(board.n_columns)
    beside = (np.eye(n_codes, k=1) + np.eye(n_codes, k=-1)) * (np.outer(side, side) > 0)
    ways = list(product(GAINS, LEANS, SPILLS))
    chances = [GAINS[gain] * LEANS[lean] * SPILLS[spill] for gain, lean, spill in ways]
    responses = [
        gain * (1 + lean * side) * (lit + spill * lit @ beside) for gain, lean, spill in ways
    ]
    return np.array(chances), np.array(responses)

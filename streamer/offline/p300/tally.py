"""Counting what held-out flash scores would have spelt. A lost flash has the score NaN."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import stats

from streamer.base.arrays import Flags, Floats, Ints
from streamer.core.p300.board import Board
from streamer.core.p300.evidence import Evidence
from streamer.offline.p300.flashes import Flashes

LEAST_SEPARATION = 1e-3  # in deviations; a useless model must be unsure, not upside down


class Spelling(NamedTuple):
    right: int
    letters: int
    repetitions: float  # the mean number used
    stops: tuple[bool, ...] = ()  # of each letter that was sure enough: whether it was right

    @property
    def accuracy(self) -> float:
        return self.right / self.letters if self.letters else math.nan


def auc(scores: Floats, target: Flags) -> tuple[float, float]:
    """The chance that a target outscores a non-target, and the p-value of its being a half."""
    known = np.isfinite(scores)
    hits, others = scores[known & target], scores[known & ~target]
    test = stats.mannwhitneyu(hits, others, alternative="greater", method="asymptotic")
    return float(test.statistic / len(hits) / len(others)), float(test.pvalue)


def separation_of(scores: Floats, target: Flags) -> float:
    """In deviations, from log likelihood ratios: their means lie its square apart."""
    apart = float(np.nanmean(scores[target]) - np.nanmean(scores[~target]))
    return math.sqrt(max(apart, LEAST_SEPARATION**2))


def spell(
    flashes: Flashes,
    scores: Floats,
    board: Board,
    repetitions: int | None = None,
    stop_at: float | None = None,
    separation: float | None = None,
) -> Spelling:
    """Spell each letter, or each separate block of so many repetitions within it."""
    right, used, stops = 0, [], []
    for block, symbol in _blocks(flashes, board, repetitions):
        evidence = Evidence(board, separation)
        seen = zip(flashes.code[block].tolist(), scores[block].tolist(), strict=True)
        count = evidence.add_until_sure(seen, stop_at)
        stops += [evidence.best == symbol] * evidence.is_sure(stop_at)
        right += evidence.repetitions > 0 and evidence.best == symbol
        used.append(count / len(board.codes))
    return Spelling(right, len(used), float(np.mean(used)) if used else math.nan, tuple(stops))


def bits_per_choice(accuracy: float, n_symbols: int) -> float:
    """Wolpaw's formula, and 0 at or below chance."""
    if accuracy <= 1 / n_symbols:
        return 0.0
    errors = (1 - accuracy) * math.log2((1 - accuracy) / (n_symbols - 1)) if accuracy < 1 else 0.0
    return math.log2(n_symbols) + accuracy * math.log2(accuracy) + errors


def _blocks(flashes: Flashes, board: Board, repetitions: int | None) -> Iterator[tuple[Ints, int]]:
    for letter in flashes.letters():
        if (symbol := board.lit_by(flashes.attended(letter))) is not None:
            size = repetitions * len(board.codes) if repetitions else len(letter)
            for first in range(0, len(letter) - size + 1, size):
                yield letter[first : first + size], symbol

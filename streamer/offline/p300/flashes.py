"""Finding the labelled flashes in recordings, and the board that they belong to."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from streamer.base.arrays import Flags, Floats, Ints
from streamer.base.errors import StreamerError
from streamer.core.p300.board import DEFAULT_MATRIX, Board, parse_matrix
from streamer.core.p300.markers import NO_CODE, PAUSE_S, CueReader
from streamer.edges.recordings.recording import Recording
from streamer.offline.learning.training import markers_found

MIN_FLASHES = 20  # of each class
N_FOLDS = 5
MIN_LETTERS_TO_HOLD_OUT = 3


@dataclass(frozen=True)
class Flashes:
    """One entry a flash, in time order within each file."""

    file: Ints
    t: Floats
    code: Ints
    target: Flags
    letter: Ints  # counts through all files

    def letters(self) -> list[Ints]:
        """The indices of each letter's flashes."""
        return np.split(np.arange(len(self.t)), np.flatnonzero(np.diff(self.letter)) + 1)

    def attended(self, letter: Ints) -> set[int]:
        return set(self.code[letter][self.target[letter]].tolist())

    @property
    def have_no_codes(self) -> bool:
        """As from our own page, whose groups are no rows or columns. Others may count from 0."""
        return bool((self.code == NO_CODE).all())

    @property
    def interval_s(self) -> float:
        """The usual time from one flash to the next."""
        return float(np.median(np.abs(np.diff(self.t))))

    def folds(self, epoch_s: float) -> Iterator[tuple[Flags, Flags]]:
        """Yield (train, test): whole letters if there are enough, and no samples in common."""
        letters, order = self.letters(), np.arange(len(self.t))
        if len(letters) >= MIN_LETTERS_TO_HOLD_OUT:
            parts = np.array_split(np.unique(self.letter), min(N_FOLDS, len(letters)))
            tests = [np.isin(self.letter, part) for part in parts]
        else:
            tests = [np.isin(order, part) for part in np.array_split(order, N_FOLDS)]
        for test in tests:
            near = test.copy()
            for edge in order[test][[0, -1]]:
                near |= (self.file == self.file[edge]) & (abs(self.t - self.t[edge]) < epoch_s)
            yield ~near, test


def find_flashes(recordings: Sequence[Recording], oddball: Sequence[str] = ()) -> Flashes:
    if oddball and (len(oddball) != 2 or oddball[0] == oddball[1]):
        raise StreamerError(
            "For a P300, --event takes two markers: the target's, then the non-target's. "
            f"{markers_found(recordings)} Leave it out for a speller's own markers."
        )
    rows, letter = [], 0
    for file, recording in enumerate(recordings):
        started, last = False, -math.inf
        for cue in filter(None, map(CueReader(oddball), recording.markers)):
            if cue.kind != "flash":
                started, letter = cue.kind == "start", letter + 1
            elif cue.target is not None and 0 <= cue.t <= recording.times[-1]:
                letter += not started and cue.t - last > PAUSE_S
                rows.append((file, cue.t, cue.code, cue.target, letter))
                last = cue.t
    targets = sum(row[3] for row in rows)
    if min(targets, len(rows) - targets) < MIN_FLASHES:
        raise StreamerError(
            f"A P300 needs at least {MIN_FLASHES} target and {MIN_FLASHES} non-target flashes, and "
            f"there are {targets} and {len(rows) - targets}. {markers_found(recordings)} Record "
            "copy spelling with flash/CODE/target and flash/CODE/nontarget markers, or name an "
            "oddball task's two markers with --event TARGET,NONTARGET."
        )
    return Flashes(*map(np.array, zip(*rows, strict=True)))


def find_board(recordings: Sequence[Recording], flashes: Flashes, given: Board | None) -> Board:
    """The given board, the file's, or the one that the labels imply, checked against them."""
    seen = tuple(np.unique(flashes.code).tolist())
    attended = [codes for letter in flashes.letters() if (codes := flashes.attended(letter))]
    board = given or _recorded_board(recordings)
    if not board and len(seen) > 1 and all(len(codes) == 1 for codes in attended):
        board = Board.choices([str(code) for code in seen])
    board = board or Board.matrix(parse_matrix(DEFAULT_MATRIX))
    remedy = "Describe what was shown with --matrix 'ABC DEF' or --choices A,B,C."
    if len(seen) != len(board.codes):
        raise StreamerError(
            f"A board of {len(board.symbols)} symbols needs {len(board.codes)} flash codes, and "
            f"the recordings have {len(seen)}, from {seen[0]} to {seen[-1]}. {remedy}"
        )
    board = replace(board, codes=seen)  # OpenViBE's columns need not follow on from its rows
    misfits = [codes for codes in attended if board.lit_by(codes) is None]
    if 2 * len(misfits) > len(attended):  # a few may be letters that a file cut short
        raise StreamerError(
            f"One letter's targets are the codes {', '.join(map(str, sorted(misfits[0])))}, which "
            f"light no single symbol. Put start and stop markers around each letter. {remedy}"
        )
    return board


def _recorded_board(recordings: Sequence[Recording]) -> Board | None:
    boards = {Board.matrix(rows) for r in recordings if (rows := r.extras.get("matrix"))}
    if len(boards) > 1:
        raise StreamerError("The recordings hold different matrices. Choose one with --matrix.")
    return next(iter(boards), None)

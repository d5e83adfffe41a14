"""From scored flashes to letters."""

import logging

from streamer.base.events import Event, Letter
from streamer.core.p300.board import Board
from streamer.core.p300.evidence import Evidence
from streamer.core.p300.markers import PAUSE_S, Cue

log = logging.getLogger(__name__)


class Speller:
    """Follows the cues in time order, and gives at most one symbol for each letter."""

    def __init__(
        self, board: Board, stop_at: float | None, separation: float | None = None
    ) -> None:
        if stop_at is not None and not 0 < stop_at < 1:
            raise ValueError("stop_at is not a probability")
        if separation is not None and not separation > 0:
            raise ValueError("the separation is not positive")
        self._board, self._stop_at, self._separation = board, stop_at, separation
        self._warned = False
        self._last_flash: float | None = None
        self._clear()

    def follow(self, cue: Cue, score: float | None) -> list[Event]:
        """`score` is None for a flash whose epoch was lost."""
        if cue.kind != "flash":
            letters = self.conclude()
            self._started = cue.kind == "start"
            return letters
        letters = self.conclude_if_idle(cue.t)
        self._last_flash = cue.t
        self._check_code(cue.code)
        if score is not None and not self._chosen:
            self._evidence.add(cue.code, score)
            if self._evidence.is_sure(self._stop_at):
                letters.append(self._choose(cue.t))
        return letters

    def conclude_if_idle(self, t: float) -> list[Event]:
        if self._started or self._last_flash is None or t - self._last_flash <= PAUSE_S:
            return []
        return self.conclude()

    def conclude(self) -> list[Event]:
        letters: list[Event] = []
        if self._last_flash is not None and not self._chosen:
            if self._evidence.repetitions:
                letters.append(self._choose(self._last_flash))
            else:
                log.warning("No letter: some rows, columns or choices had no usable flash.")
        self._clear()
        return letters

    def _clear(self) -> None:
        self._evidence = Evidence(self._board, self._separation)
        self._started = self._chosen = False
        self._last_flash = None

    def _choose(self, t: float) -> Letter:
        self._chosen = True
        return Letter(t, self._board.symbols[self._evidence.best])

    def _check_code(self, code: int) -> None:
        if code not in self._board.codes and not self._warned:
            self._warned = True
            log.warning("The model has no flash code %d. Train it with this matrix.", code)

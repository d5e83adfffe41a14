"""Each sample's place in time, through lost packets."""

import math

import numpy as np

from streamer.base.arrays import Floats, Ints

WRAP = 256
SURELY_LOST_S = 0.5  # with no counter, a shorter delay may be the radio's backlog
BACKLOG_S = 0.2  # after a silence, samples that were only delayed have all come within this time
ON_TIME_S = 0.15


class SampleCounter:
    """It has no clock: every call says when its samples arrived."""

    def __init__(self, sfreq: float, step: int) -> None:
        """The board's one-byte counter rises by `step` each sample; 0 if it has none."""
        self._sfreq, self._step = sfreq, step
        self._held: Floats | None = None
        self._count: int | None = None  # the counter at the last sample
        self._index, self._arrival, self._resumed = -1, math.nan, math.inf

    def __call__(self, rows: Floats, arrival: float) -> tuple[Floats, Ints, Ints]:
        """Take (samples, 1 + channels), with the counter first.

        Returns the samples without it, their indices, and how many were lost before each.
        """
        if self._held is not None:
            rows, self._held = np.vstack([self._held, rows]), None
        if self._step and self._awaits_backlog(len(rows), arrival):
            rows, self._held = rows[:0], rows
        rows, lost = self._in_order(rows) if self._step else (rows, np.zeros(len(rows), np.int64))
        if not len(rows):
            return rows[:, 1:], lost, lost
        unexplained = (arrival - self._arrival) * self._sfreq - len(rows) - lost.sum()
        if self._step and unexplained > 0:  # the counter wraps about once a second
            turn = WRAP // self._step
            unseen = turn * round(unexplained / turn)
            # A loss of whole turns leaves no jump in the counter, so only the time shows it.
            if lost.any() or abs(unexplained - unseen) < ON_TIME_S * self._sfreq:
                lost[np.argmax(lost > 0)] += unseen
        elif not self._step and unexplained > SURELY_LOST_S * self._sfreq:
            lost[0] = round(unexplained)
        indices = self._index + np.cumsum(lost + 1)
        self._index, self._arrival, self._resumed = int(indices[-1]), arrival, math.inf
        return rows[:, 1:], indices, lost

    def _awaits_backlog(self, n_rows: int, arrival: float) -> bool:
        is_short = arrival - self._arrival - n_rows / self._sfreq > SURELY_LOST_S
        self._resumed = min(self._resumed, arrival) if is_short else math.inf
        return is_short and arrival - self._resumed < BACKLOG_S

    def _in_order(self, rows: Floats) -> tuple[Floats, Ints]:
        """A driver can take noise for a packet, so the next sample must confirm a jump."""
        counts, kept, lost = rows[:, 0].astype(int).tolist(), [], []
        for i, count in enumerate(counts):
            rise = self._step if self._count is None else (count - self._count) % WRAP
            if rise != self._step:
                if i + 1 == len(counts):
                    self._held = rows[i:]
                    break
                is_between = rise + (counts[i + 1] - count) % WRAP <= WRAP
                if rise < self._step or not is_between:  # a Daisy repeats half a lost sample
                    continue
            self._count = count
            kept.append(i)
            lost.append(rise // self._step - 1)
        return rows[kept], np.array(lost, np.int64)

"""How far signal time is from our clock, learned from when the samples arrive."""

import math
import statistics
from collections import deque
from itertools import pairwise

from streamer.edges.timebase.clock import MAX_DRIFT, MAX_TRANSPORT_S

BLOCK_S = 0.5  # the least delay of each is kept
RECENT_BLOCKS, LASTING_BLOCKS, DRIFT_BLOCKS = 3, 8, 30
SETTLING_S = 1.5
NOISE_S = 0.005  # a source that stays this near to our clock keeps its stamps exactly
SUDDEN_FALL_S, SUDDEN_RISE_S = 0.01, 0.05  # no drift does this
LEAST_DRIFT = 0.0005  # a slower one is followed well enough without being foreseen
MOST_HEAD_START = 4.0
HURRY_S = 0.25


class OffsetTracker:
    """A backlog only ever delays arrival, so the least delay is the honest one: the *floor*.

    At first the floor is taken for the transport, which an honest source's stamps allow for. As it
    moves from there, the source's clock has moved.
    """

    def __init__(self, delay_s: float, age_s: float) -> None:
        """`age_s` is how long the stream ran before we met it."""
        self._floor = self._transport_s = max(delay_s, 0.0)
        self._age_s = age_s
        self._blocks: deque[tuple[float, float]] = deque(maxlen=DRIFT_BLOCKS)  # arrival, delay
        self._least = (math.nan, math.inf)  # in the block that is filling
        self._arrival = math.nan
        self._watched_s = self._block_s = 0.0
        self._drift = self._jumped_s = self._fallen_s = 0.0
        self.offset_s = 0.0

    @property
    def transport_s(self) -> float:
        """The delay that this source always has."""
        return self._transport_s if self._transport_s <= MAX_TRANSPORT_S else 0.0

    @property
    def hurried(self) -> bool:
        """Whether samples come faster than they were recorded, as in a replay at speed."""
        return self._fallen_s > HURRY_S

    def least_delay_s(self, arrival: float) -> float:
        """The least delay that a sample can have if its clock has not jumped."""
        floor = self._floor + self._drift * (arrival - self._arrival)
        return floor - self._transport_s if self._is_settling else floor

    def correct(self, ahead_s: float) -> None:
        """Signal time has turned out to be this far ahead."""
        self._floor -= ahead_s
        self._jumped_s -= ahead_s
        self._least = self._least[0], self._least[1] - ahead_s
        self._blocks = deque(((t, d - ahead_s) for t, d in self._blocks), DRIFT_BLOCKS)
        self.offset_s -= ahead_s

    def allow_for_drift(self, unseen_s: float, later_s: float) -> None:
        """After a hole the samples come `later_s` later, which drift may explain."""
        self._floor += max(min(later_s, MAX_DRIFT * unseen_s, SUDDEN_RISE_S), 0.0)

    def observe(self, arrival: float, delay_s: float, duration_s: float, as_stamped: bool) -> None:
        """Take the least delay of `duration_s` of samples, and whether their stamps were kept."""
        passed_s = 0.0 if math.isnan(self._arrival) else arrival - self._arrival
        # A backlog comes all at once, and however long it is, it counts as one moment.
        watched_s = min(passed_s, duration_s, BLOCK_S)
        self._arrival, self._watched_s = arrival, self._watched_s + watched_s
        self._floor += self._drift * passed_s
        self._note(arrival, delay_s, watched_s)

        fall_s = self._floor - delay_s
        self._fallen_s = self._fallen_s * math.exp(-passed_s) + max(fall_s, 0.0)
        if fall_s < 0:
            self._rise(watched_s)
        else:
            self._floor = delay_s
            if as_stamped and not self.offset_s and (self._is_settling or fall_s > SUDDEN_FALL_S):
                self._transport_s = max(min(self._transport_s, delay_s), 0.0)
        if self._transport_s > MAX_TRANSPORT_S and self._lasting_delay() is not None:
            self._jumped_s, self._transport_s = self._transport_s, 0.0
        self.offset_s = min(self._offset(), self._floor)

    @property
    def _is_settling(self) -> bool:
        return self._watched_s < SETTLING_S or self._transport_s > MAX_TRANSPORT_S

    def _note(self, arrival: float, delay_s: float, watched_s: float) -> None:
        if delay_s < self._least[1]:
            self._least = arrival, delay_s
        self._block_s += watched_s
        if self._block_s >= BLOCK_S - 1e-6:
            self._blocks.append(self._least)
            self._least, self._block_s = (math.nan, math.inf), 0.0
            self._measure_drift()

    def _measure_drift(self) -> None:
        """The median slope, which a step or a backlog does not move."""
        if len(self._blocks) >= LASTING_BLOCKS:
            blocks = list(self._blocks)
            pairs = [*pairwise(blocks[::2]), *pairwise(blocks[1::2])]
            drift = statistics.median((d1 - d0) / (t1 - t0 + 1e-9) for (t0, d0), (t1, d1) in pairs)
            self._drift = drift if LEAST_DRIFT < abs(drift) < 2 * MAX_DRIFT else 0.0

    def _delays(self, n_blocks: int) -> list[float]:
        """The newest blocks' least delays, oldest first, as they would be now."""
        blocks = [*list(self._blocks)[-n_blocks:], self._least]
        return [d + self._drift * (self._arrival - t) for t, d in blocks if d < math.inf]

    def _lasting_delay(self) -> float | None:
        """The least delay of the last seconds, unless a backlog is being caught up."""
        if len(self._blocks) < LASTING_BLOCKS:
            return None
        delays = self._delays(LASTING_BLOCKS)
        return min(delays) if min(delays[:2]) - min(delays) < SUDDEN_RISE_S else None

    def _rise(self, watched_s: float) -> None:
        rise_s = min(self._delays(RECENT_BLOCKS)) - self._floor
        if 0 < rise_s < SUDDEN_RISE_S:
            self._floor += min(rise_s, 2 * MAX_DRIFT * watched_s)
        elif rise_s > 0 and (lasting := self._lasting_delay()) and lasting > self._floor:
            self._jumped_s += lasting - self._floor
            self._floor = lasting

    def _offset(self) -> float:
        moved_s = self._floor - self._transport_s
        if abs(moved_s) <= NOISE_S:
            return 0.0
        # A clock that drifts has done so since its stream began, and that looked like transport.
        share_before = min(self._age_s / max(self._watched_s, BLOCK_S), MOST_HEAD_START)
        head_start_s = min(max(moved_s - self._jumped_s, 0.0) * share_before, self._transport_s)
        return (moved_s + head_start_s) * min(abs(moved_s) / NOISE_S - 1, 1.0)

"""From the EEG's stamps to signal time, and from there to our clock."""

import math
from collections import deque
from itertools import pairwise

import numpy as np

from streamer.base.arrays import Floats
from streamer.edges.timebase.clock import FOREIGN_S
from streamer.edges.timebase.glitches import GLITCH_S, mend_glitches
from streamer.edges.timebase.offset import OffsetTracker
from streamer.edges.timebase.timeline import Timeline

JUMP_S = 0.01  # in stamps that are otherwise even
EVEN_S = 2.0  # they are, if this long holds few uneven steps
FEW_STEPS = 4
EVEN_AT_FIRST_S = 0.5
SAME_CLOCK_S = 0.012  # how much slower a source's first samples may be when it returns


class SignalClock:
    """Where the stamps jump, the arrivals say whether time passed or the clock was set.

    Signal time is `stamp + shift_s`, evened out; our time is that plus `offset_s`.
    """

    def __init__(self, sfreq: float, gap_s: float, age_s: float = 0.0) -> None:
        self._period, self._gap_s, self._age_s = 1 / sfreq, gap_s, age_s
        self._timeline = Timeline(sfreq, gap_s)
        self._tracker: OffsetTracker | None = None
        self._stamp = math.nan
        self._count = 0
        self._uneven: deque[int] = deque(maxlen=FEW_STEPS)  # where, counted in samples
        self._reconnected = False
        self._before_jump = (-math.inf, 0.0, 0.0)  # the last jump's place, shift and hole
        self._earlier = (-math.inf, 0.0)  # until which arrival another shift held
        self.shift_s = 0.0

    @property
    def offset_s(self) -> float:
        return self._tracker.offset_s if self._tracker else 0.0

    @property
    def transport_s(self) -> float:
        return self._tracker.transport_s if self._tracker else 0.0

    @property
    def hurried(self) -> bool:
        return bool(self._tracker and self._tracker.hurried)

    def shift_for(self, stamp: float, arrival: float) -> float:
        """The shift for a marker on this clock, which may be from just before the clock jumped."""
        until, earlier_s = self._earlier
        shifts = (self.shift_s, earlier_s) if arrival <= until else (self.shift_s,)
        return min(shifts, key=lambda shift_s: abs(arrival - stamp - shift_s - self.offset_s))

    def reconnect(self) -> None:
        """The next samples come from a new process, which may have a new clock."""
        self._reconnected = True

    def __call__(self, stamps: Floats, arrivals: Floats) -> tuple[Floats, Floats]:
        """Signal times, and our times, of which none is later than its arrival."""
        stamps = self._finite(stamps, arrivals)
        excess = stamps - np.concatenate(([self._stamp], stamps[:-1])) - self._period
        if len(jumps := self._find_jumps(excess)) > 1:
            stamps, jumps = mend_glitches(stamps, excess, jumps, 1 / self._period)
        if self._reconnected or not self._tracker:
            jumps.append(0)
        signal, ours = np.empty((2, len(stamps)))
        for start, stop in pairwise(sorted({0, *jumps, len(stamps)})):
            part, came = stamps[start:stop], arrivals[start:stop]
            if start in jumps:
                self._take_jump(float(excess[start]), float((came - part).min()), float(came[-1]))
            assert self._tracker
            signal[start:stop] = times = self._timeline(part + self.shift_s)
            delay_s, duration_s = float((came - times).min()), len(part) * self._period
            self._tracker.observe(float(came[-1]), delay_s, duration_s, not self.shift_s)
            ours[start:stop] = np.minimum(times + self._tracker.offset_s, came)
            self._count += len(part)
        self._stamp = float(stamps[-1])
        return signal, ours

    def _finite(self, stamps: Floats, arrivals: Floats) -> Floats:
        if np.isfinite(stamps).all():
            return stamps
        mended, last = stamps.copy(), self._stamp if self._tracker else float(arrivals[0])
        for i, stamp in enumerate(stamps.tolist()):
            mended[i] = last = stamp if math.isfinite(stamp) else last + self._period
        return mended

    def _find_jumps(self, excess: Floats) -> list[int]:
        """Stamps that bunch or jitter are the timeline's business, short of a whole gap."""
        jumps = []
        for i in np.flatnonzero(np.abs(excess) > self._period / 2).tolist():
            at = self._count + i
            often = (
                len(self._uneven) == FEW_STEPS and (at - self._uneven[0]) * self._period < EVEN_S
            )
            is_even = not often and at * self._period > EVEN_AT_FIRST_S
            if abs(excess[i]) > (JUMP_S if is_even else self._gap_s):
                jumps.append(i)
            self._uneven.append(at)
        return jumps

    def _take_jump(self, excess_s: float, delay_s: float, arrival: float) -> None:
        """`delay_s` is the least from a stamp after the jump to its arrival."""
        reconnected, self._reconnected = self._reconnected, False
        if not self._tracker:
            self.shift_s = 0.0 if 0 <= delay_s < FOREIGN_S else delay_s
            self._tracker = OffsetTracker(delay_s - self.shift_s, self._age_s)
            return
        self._earlier = arrival, self.shift_s
        at, earlier_shift_s, earlier_hole_s = self._before_jump
        unbroken_shift_s = self.shift_s - excess_s
        is_return = (self._count - at) * self._period < GLITCH_S and abs(
            unbroken_shift_s - earlier_shift_s - earlier_hole_s
        ) < JUMP_S
        if is_return and not reconnected:  # the last jump was a glitch, and this ends it
            self.shift_s, self._before_jump = earlier_shift_s + earlier_hole_s, (-math.inf, 0, 0)
            self._tracker.correct(earlier_hole_s)
            return
        # The longest hole that the arrivals leave room for.
        room_s = delay_s - unbroken_shift_s - self._tracker.least_delay_s(arrival)
        fits = excess_s < room_s + JUMP_S and (not reconnected or room_s < excess_s + SAME_CLOCK_S)
        if excess_s > -JUMP_S and (fits or self.hurried):
            self._before_jump = self._count, self.shift_s, excess_s
            if self.shift_s or self.offset_s:
                self._tracker.allow_for_drift(excess_s, room_s - excess_s)
            return
        hole_s = room_s if room_s > (JUMP_S if reconnected else self._gap_s) else 0.0
        self._before_jump = self._count, self.shift_s, hole_s
        self.shift_s = unbroken_shift_s + hole_s

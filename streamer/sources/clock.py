"""Putting a live stream's timestamps on the local LSL clock."""

import logging
import math
from collections.abc import Callable

import numpy as np

from streamer.common.arrays import Floats

log = logging.getLogger(__name__)

FOREIGN_S = 60.0  # no transport is this slow, so the stamps are from another clock
RESET_S = 1.0
REVIEW_S = 5.0
STEADY_S = 0.1
MAX_DELAY_S = 1.0


class ClockMap:
    """Learns an offset from when samples arrive.

    A backlog only ever delays arrival, so the smallest delay seen is the honest one. Stamps that
    are already on the LSL clock get no offset.
    """

    def __init__(self, name: str, mode: str = "auto") -> None:
        self._name, self._mode = name, mode
        self.offset = 0.0
        self.foreign = False
        self.transport_s = 0.0  # the delay that this source always has
        self._last = math.nan
        self._least = self._previous_least = math.inf
        self._review_at = -math.inf

    def __call__(self, stamps: Floats, now: float, sfreq: float = 0.0) -> Floats:
        """Map a chunk's stamps, in seconds, given the local time of its arrival."""
        if self._mode == "arrival":
            return now - np.arange(len(stamps))[::-1] / (sfreq or math.inf)
        if self._mode == "lsl" or not np.isfinite(stamps).all():
            return stamps + self.offset
        steps = stamps - np.concatenate(([self._last], stamps[:-1]))
        jumps = np.flatnonzero(~((steps > -RESET_S) & (steps < FOREIGN_S)))
        mapped = stamps + self.offset
        if len(jumps):
            self._anchor(now - float(stamps[-1]), bool(steps[jumps[-1]] < 0))
            mapped[jumps[-1] :] = stamps[jumps[-1] :] + self.offset
        self._last = float(stamps[-1])
        self._review(now, now - float(mapped[-1]))
        return mapped

    def _anchor(self, distance: float, went_back: bool) -> None:
        if abs(distance - self.offset) > (RESET_S if went_back else FOREIGN_S):
            self._shift_to(distance if abs(distance) > MAX_DELAY_S else 0.0)

    def _review(self, now: float, delay: float) -> None:
        self._least = min(self._least, delay)
        if self.foreign and -STEADY_S < delay < 0:
            self.offset += delay
        if now < self._review_at:
            return
        least, steady = self._least, abs(self._least - self._previous_least) < STEADY_S
        self._previous_least, self._least, self._review_at = least, math.inf, now + REVIEW_S
        if not steady:
            return
        if self.foreign or abs(least) > MAX_DELAY_S:  # this also follows a clock that drifts
            self._shift_to(self.offset + least)
        else:
            self.transport_s = max(least, 0.0)

    def _shift_to(self, offset: float) -> None:
        if offset and not self.foreign:
            log.warning(
                "%r stamps its samples %.1f s away from the LSL clock; mapping them by arrival. "
                "To keep its stamps, set clock to lsl.",
                self._name,
                -offset,
            )
        self.offset, self.foreign, self.transport_s = offset, bool(offset), 0.0
        self._least = math.inf


class EventClock:
    """The same for markers and gaze, which may be sparse, late or out of order.

    `eeg_clock` gives the EEG's offset and newest time: programs such as OpenViBE stamp signal
    and markers with one foreign clock, and then one offset must serve both.
    """

    def __init__(self, eeg_clock: Callable[[], tuple[float, float]]) -> None:
        self._eeg_clock = eeg_clock
        self._offset = math.inf

    def __call__(self, stamps: Floats, now: float) -> Floats:
        if not np.isfinite(stamps).all():
            return np.full(len(stamps), now)
        newest, (eeg_offset, eeg_time) = float(stamps[-1]), self._eeg_clock()
        distance, offset = min(
            (abs(reference - newest - offset), offset)
            for offset in (0.0, eeg_offset)
            for reference in (now, eeg_time)
        )
        if distance < FOREIGN_S:
            return stamps + offset
        if not 0 <= now - newest - self._offset < MAX_DELAY_S:
            self._offset = now - newest
        return (stamps + self._offset).clip(now - MAX_DELAY_S)

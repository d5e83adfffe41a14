"""Our clock for all that is not EEG: gaze, pages and markers."""

import math
from collections import deque

import numpy as np

from streamer.base.arrays import Floats
from streamer.edges.timebase.clock import FOREIGN_S, MAX_DRIFT

STEP_BACK_S = 0.02
LATE_S = 0.1
PATIENCE_S = 1.0  # lateness that lasts this long is no backlog
OVERTAKE_S = 0.25  # by this much a marker may arrive before a sample that was stamped with it
EARLY_WEIGHT = 4.0  # a marker may be late, but cannot be early
MOST_EVIDENCE_S = 0.05  # from one marker, so that a stray one does not decide
MEMORY = 0.8
AGREE_S = 0.005


class ArrivalClock:
    """Maps stamps on any clock by their earliest arrival. Times never fall, or pass arrival."""

    def __init__(self) -> None:
        self._offset_s = self._late_since = math.inf
        self._stamp = self._arrival = self._last = -math.inf

    def __call__(self, stamps: Floats, arrival: float) -> Floats:
        if math.isfinite(newest := float(stamps[-1])):
            self._follow(newest, arrival)
        with np.errstate(invalid="ignore"):
            times = np.fmin(stamps + self._offset_s, arrival)
        times = np.maximum.accumulate(np.where(np.isfinite(times), times, arrival).clip(self._last))
        self._last = float(times[-1])
        return times

    def _follow(self, stamp: float, arrival: float) -> None:
        delay_s, offset_s = arrival - stamp, self._offset_s + MAX_DRIFT * (arrival - self._arrival)
        is_late = delay_s > offset_s + LATE_S
        self._late_since = min(self._late_since, arrival) if is_late else math.inf
        was_set = stamp < self._stamp - STEP_BACK_S or arrival - self._late_since > PATIENCE_S
        self._offset_s = delay_s if was_set else min(delay_s, offset_s)
        self._stamp, self._arrival = stamp, arrival


class MarkerClock:
    """Finds which clock one marker stream is on: ours, the EEG's or a third.

    A marker may be sent long after the moment that it stamps, so lateness alone proves nothing.
    Programs such as OpenViBE stamp signal and markers alike, and then one mapping must serve both.
    """

    def __init__(self) -> None:
        self._own = ArrivalClock()
        self._usual_s: deque[float] = deque(maxlen=32)  # its delays while the two clocks agreed
        self._for_eeg_s = 0.0

    def is_on_eeg_clock(self, delay_s: float, eeg_offset_s: float) -> bool:
        """`delay_s` is from stamp to arrival, and `eeg_offset_s` maps the EEG's stamps to ours."""
        if abs(eeg_offset_s) < AGREE_S or not math.isfinite(delay_s):
            if 0 <= delay_s < LATE_S:
                self._usual_s.append(delay_s)
            self._for_eeg_s = 0.0
            return False
        eeg_delay_s = delay_s - eeg_offset_s
        ours_s, eegs_s = self._misfit(delay_s), self._misfit(eeg_delay_s)
        if min(ours_s, eegs_s) < LATE_S or not self._for_eeg_s:  # a backlog is late on any clock
            evidence_s = min(max(ours_s - eegs_s, -MOST_EVIDENCE_S), MOST_EVIDENCE_S)
            self._for_eeg_s = MEMORY * self._for_eeg_s + evidence_s
        if not -OVERTAKE_S < eeg_delay_s < FOREIGN_S:
            return False
        return self._for_eeg_s > 0 or not -OVERTAKE_S < delay_s < FOREIGN_S

    def our_time(self, stamp: float, arrival: float) -> float:
        """For a marker that is not on the EEG's clock."""
        if 0 <= arrival - stamp < FOREIGN_S:
            return stamp
        return float(self._own(np.array([stamp]), arrival)[0])

    def _misfit(self, delay_s: float) -> float:
        usual = self._usual_s or (0.0, LATE_S)
        return max(min(usual) - delay_s, delay_s - max(usual), 0.0) + EARLY_WEIGHT * max(
            -delay_s, 0
        )

"""The one place where a live source's stamps become our times."""

import logging
import math
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Literal, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from streamer.base.arrays import Flags, Floats
from streamer.base.events import Decision, Event, Marker, Result
from streamer.edges.timebase.clock import FOREIGN_S
from streamer.edges.timebase.event_clocks import ArrivalClock, MarkerClock
from streamer.edges.timebase.repeats import RepeatFilter
from streamer.edges.timebase.signal_clock import SignalClock
from streamer.edges.timebase.time_map import TimeMap
from streamer.edges.timebase.timeline import Timeline

log = logging.getLogger(__name__)

WAITING_MARKERS = 10_000
REMEMBERED_MARKERS = 256  # a stream, to know a repeat by
WORTH_SAYING_S = 0.02

Timed = TypeVar("Timed", bound=Decision | Event)


class PlacedMarker(NamedTuple):
    ours: Marker
    signal: Marker


class _Arrived(NamedTuple):
    stream: str
    marker: Marker  # as it was stamped
    arrival: float


class TimeBase:
    """It has no clock of its own: every call says when its data arrived.

    With `mode` lsl the stamps are taken at their word, even where they lie in the future. With
    arrival, the EEG's are ignored. `add_markers` and `event_clock` suit any thread.
    """

    def __init__(self, mode: Literal["auto", "lsl", "arrival"], gap_s: float) -> None:
        self._mode, self._gap_s = mode, gap_s
        self._name, self._sfreq = "", 0.0
        self._signal_clock: SignalClock | None = None
        self._map = TimeMap(1.0)
        self._arrival = -math.inf
        self._arrived: deque[_Arrived] = deque(maxlen=WAITING_MARKERS)
        self._waiting: deque[tuple[Marker, bool]] = deque(maxlen=WAITING_MARKERS)  # on signal time?
        self._own: deque[Marker] = deque(maxlen=WAITING_MARKERS)
        self._marker_clocks: defaultdict[str, MarkerClock] = defaultdict(MarkerClock)
        self._seen: defaultdict[str, deque[Marker]] = defaultdict(
            lambda: deque(maxlen=REMEMBERED_MARKERS)
        )
        self._said: set[tuple[str, str]] = set()
        self.repeats = 0

    @property
    def offset_s(self) -> float:
        """What is now added to the EEG's stamps."""
        clock = self._signal_clock
        return clock.shift_s + clock.offset_s if clock else 0.0

    @property
    def transport_s(self) -> float:
        """The delay that the EEG always has, and that makes no click stale."""
        if self._mode == "lsl":
            return 0.0
        return self._signal_clock.transport_s if self._signal_clock else 0.0

    @staticmethod
    def event_clock() -> ArrivalClock:
        """For one eye tracker or page."""
        return ArrivalClock()

    def our_time(self, signal_time: float) -> float:
        if signal_time == self._map.newest_signal:
            return self._map.newest_ours
        return float(self.our_times(np.array([signal_time]))[0])

    def our_times(self, signal_times: Floats) -> Floats:
        return self._map.to_ours(signal_times)

    def lead_s(self, now: float) -> float:
        """How far the EEG is ahead of our clock, which only mode lsl allows."""
        return max(self._map.newest_ours - now, 0.0)

    def connect(self, name: str, sfreq: float, age_s: float = 0.0) -> None:
        """An EEG stream has appeared, or returned. It has been running for `age_s`."""
        if (name, sfreq) == (self._name, self._sfreq):
            if self._signal_clock:
                self._signal_clock.reconnect()
            return
        self._name, self._sfreq = name, sfreq
        self._repeat_filter, self._timeline = RepeatFilter(sfreq), Timeline(sfreq, self._gap_s)
        self._signal_clock = None if self._mode == "lsl" else SignalClock(sfreq, self._gap_s, age_s)
        self._map = TimeMap(sfreq, self._map.newest_ours if self._signal_clock else -math.inf)
        self._waiting.clear()

    def place(
        self, stamps: Floats, samples: NDArray[Any], arrivals: Floats
    ) -> tuple[Flags, Floats]:
        """Which EEG samples are new, and the signal times of those. `stamps` are in seconds."""
        new = self._repeat_filter(stamps, samples)
        if not new.all():
            self._count_repeats(self._name, int((~new).sum()))
            stamps, arrivals = stamps[new], arrivals[new]
            if not len(stamps):
                return new, stamps
        self._arrival = float(arrivals[-1])
        if self._mode == "arrival":
            stamps = self._arrival - np.arange(len(stamps))[::-1] / self._sfreq
        if self._signal_clock:
            signal, ours = self._signal_clock(stamps, arrivals)
        else:
            signal = ours = self._timeline(stamps)
        self._map.add(signal, ours, arrivals)
        if self._mode == "auto":
            self._say_if_moved(self._name, self.offset_s)
        return new, signal

    def on_our_clock(self, result: Result) -> Result:
        """The pipeline's result, ready to publish."""
        return replace(
            result,
            times=self._map.to_ours(result.times),
            decisions=[self._retimed(decision) for decision in result.decisions],
            events=[self._retimed(event) for event in result.events],
        )

    def add_markers(self, stream: str, markers: Sequence[Marker], arrival: float) -> None:
        self._arrived.extend(_Arrived(stream, marker, arrival) for marker in markers)

    def add_own_marker(self, marker: Marker) -> None:
        """One that is on our clock already, as the samples are published. From any thread."""
        self._own.append(marker)

    def due_markers(self, at_end: bool = False) -> list[PlacedMarker]:
        """The markers whose samples have been placed; `at_end` of the signal, all of them."""
        if math.isinf(self._map.newest_signal):
            return []
        # Only EEG that came after a marker shows how the clocks stood at that moment.
        while self._arrived and (at_end or self._arrived[0].arrival <= self._arrival):
            self._judge(self._arrived.popleft())
        while self._own:
            self._waiting.append((self._own.popleft(), False))
        due = []
        for _ in range(len(self._waiting)):
            marker, on_signal_time = entry = self._waiting.popleft()
            newest = self._map.newest_signal if on_signal_time else self._map.newest_ours
            if marker.t > newest and not at_end:
                self._waiting.append(entry)
            elif on_signal_time:
                due.append(PlacedMarker(replace(marker, t=self.our_time(marker.t)), marker))
            else:
                t = float(self._map.to_signal(np.array([marker.t]))[0])
                due.append(PlacedMarker(marker, replace(marker, t=t)))
        return due

    def _judge(self, arrived: _Arrived) -> None:
        stream, marker, arrival = arrived
        if marker in self._seen[stream]:
            self._count_repeats(stream, 1)
            return
        self._seen[stream].append(marker)
        eeg, clock = self._signal_clock, self._marker_clocks[stream]
        shift_s = eeg.shift_for(marker.t, arrival) if eeg else 0.0
        near_eeg = abs(marker.t + shift_s - self._map.newest_signal) < FOREIGN_S
        if not eeg or eeg.hurried:  # arrival says nothing of such stamps
            shares_clock = near_eeg
        else:
            shares_clock = clock.is_on_eeg_clock(arrival - marker.t, shift_s + eeg.offset_s)
        if shares_clock and self._mode != "arrival":
            self._waiting.append((replace(marker, t=marker.t + shift_s), True))
        else:
            t = clock.our_time(marker.t, arrival)
            self._say_if_moved(stream, t - marker.t)
            self._waiting.append((replace(marker, t=t), False))

    def _retimed(self, item: Timed) -> Timed:
        return replace(item, t=self.our_time(item.t))

    def _count_repeats(self, stream: str, count: int) -> None:
        self.repeats += count
        if self._is_news(stream, "repeats"):
            log.warning(
                "%r sends samples twice. Each is used once; the status counts them.", stream
            )

    def _say_if_moved(self, stream: str, offset_s: float) -> None:
        if abs(offset_s) > WORTH_SAYING_S and self._is_news(stream, "offset"):
            log.warning(
                "%r stamps its samples %.2f s away from the LSL clock; following its clock by when "
                "they arrive. To keep its stamps, set clock to lsl.", stream, -offset_s,
            )  # fmt: skip

    def _is_news(self, stream: str, topic: str) -> bool:
        is_news = (stream, topic) not in self._said
        self._said.add((stream, topic))
        return is_news

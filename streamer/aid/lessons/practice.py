"""The EEG of the last minutes of typing, in memory, with the selections that were kept."""

import math
import time
from collections import deque
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np

from streamer.aid.keyboard.effects import Selected
from streamer.aid.lessons.course import PRACTICE
from streamer.base.arrays import Floats
from streamer.base.events import GAP_MARKER, Marker
from streamer.edges.recordings.brainvision.writer import BrainVisionWriter
from streamer.edges.sources.signal_format import SignalFormat
from streamer.service.outputs.bus import PublishedHop

MIN_KEPT = 40
MOST_S, MOST_VALUES = 600.0, 8_000_000
BREAK_S = 15.0  # with no selection for this long, nobody is typing
SHOWS_S = 2.0  # an attempt needs this much EEG after it, and before


class _Hop(NamedTuple):
    seq: int
    raw: Floats
    times: Floats


class Practice:
    def __init__(self) -> None:
        self._hops: deque[_Hop] = deque()
        self._selections: deque[Selected] = deque()
        self._signal_format: SignalFormat | None = None

    @property
    def attempts(self) -> list[float]:
        """When the gaze landed on each key that it selected, and that was not corrected next."""
        first = float(self._hops[0].times[0]) + SHOWS_S if self._hops else math.inf
        last = float(self._hops[-1].times[-1]) - SHOWS_S if self._hops else -math.inf
        return [
            one.t - one.look_s
            for one, following in pairwise(self._selections)
            if one.key.action in ("char", "word", "group")
            and following.key.action not in ("delete", "undo", "back")
            and following.t - one.t < BREAK_S
            and one.look_s
            and first < one.t - one.look_s < last
        ]

    def take(self, message: PublishedHop | Selected) -> None:
        if isinstance(message, Selected):
            if message.mode == "fused" and message.with_eeg:
                self._selections.append(message)
        elif self._selections and message.result.times[-1] - self._selections[-1].t < BREAK_S:
            self._add(message)

    def write(self, folder: Path, marker: Marker) -> Path:
        """`marker` is what a lesson would have marked for an attempt that began at time 0."""
        assert self._signal_format
        path = folder / f"{PRACTICE}-{time.strftime('%Y%m%d-%H%M%S')}-raw.vhdr"
        times, position = np.concatenate([hop.times for hop in self._hops]), 0
        with BrainVisionWriter(path, self._signal_format) as writer:
            for before, hop in pairwise([self._hops[0], *self._hops]):
                if hop.seq > before.seq + 1:
                    writer.mark(position, Marker(0, GAP_MARKER))
                writer.append(hop.raw)
                position += len(hop.times)
            for t in np.array(self.attempts) + marker.t:
                if times[at := int(np.searchsorted(times, t))] - t < 0.1:  # not in a break
                    writer.mark(at, marker)
        return path

    def _add(self, hop: PublishedHop) -> None:
        if self._signal_format and self._signal_format.shape != hop.signal_format.shape:
            self._hops.clear()
        self._signal_format, result = hop.signal_format, hop.result
        self._hops.append(_Hop(hop.seq, result.raw.astype(np.float32), result.times))
        most = min(
            MOST_S * hop.signal_format.sfreq / len(result.times), MOST_VALUES / result.raw.size
        )
        while len(self._hops) > most:
            self._hops.popleft()
        while len(self._selections) > 1 and self._selections[0].t < self._hops[0].times[0]:
            self._selections.popleft()

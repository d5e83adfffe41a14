"""A live EEG stream in microvolts, with rising times on the local clock."""

from collections import deque

import numpy as np

from streamer.common.arrays import Floats
from streamer.lsl.inlet import Chunk, Inlet, SourceLostError
from streamer.settings.config import Config
from streamer.sources.clock import ClockMap
from streamer.sources.rates import RateWatch, rate_warning
from streamer.sources.signal_format import SignalFormat, has_telling_labels, interpret
from streamer.sources.timeline import Timeline

PROBE_S = 0.125  # enough to check the unit
UNLABELLED_PROBE_S = 1.0  # to tell channels by how they move
RATE_PROBE_S = 5.0  # to measure a rate within 1%
MAX_BACKLOG_CHUNKS = 20_000  # beyond it, samples wait in liblsl


class Probe:
    """Keeps a stream's first samples until they are enough to interpret it. None is lost."""

    def __init__(self, inlet: Inlet, config: Config) -> None:
        self.inlet, self._config = inlet, config
        self.chunks: list[Chunk] = []

    def pull(self, timeout: float) -> SignalFormat | None:
        chunk = self.inlet.pull(timeout)
        if len(chunk.stamps):
            self.chunks.append(chunk)
        if not self.chunks or not self._is_enough():
            return None
        samples = np.concatenate([chunk.samples for chunk in self.chunks], dtype=float)
        stamps = np.concatenate([chunk.stamps for chunk in self.chunks])
        return interpret(self.inlet.description, samples, stamps, self._config)

    def _is_enough(self) -> bool:
        description = self.inlet.description
        sfreq = self._config.sfreq or description.sfreq
        if not sfreq:
            return self.chunks[-1].arrival - self.chunks[0].arrival >= RATE_PROBE_S
        labelled = self._config.labels or has_telling_labels(description.channels)
        count = sum(len(chunk.stamps) for chunk in self.chunks)
        return count >= max(32, sfreq * (PROBE_S if labelled else UNLABELLED_PROBE_S))


class Source:
    def __init__(
        self, probe: Probe, signal_format: SignalFormat, timeline: Timeline, config: Config
    ) -> None:
        self.inlet, self.signal_format, self._timeline = probe.inlet, signal_format, timeline
        self.clock = ClockMap(self.inlet.description.name, config.clock)
        self._backlog = deque(probe.chunks)
        self._lost = False
        self._scale = np.array(signal_format.scale)
        self._by_stamps = RateWatch(signal_format.sfreq, config.gap_s)
        self._by_arrival = RateWatch(signal_format.sfreq, config.gap_s)
        self.arrival = 0.0  # of the last chunk

    @property
    def delivered_sfreq(self) -> float | None:
        return self._by_stamps.rate

    @property
    def rate_problem(self) -> str | None:
        # Samples may arrive too fast, as a backlog does, but not too slowly.
        arriving = self._by_arrival.wrong_rate
        wrong = self._by_stamps.wrong_rate or (
            arriving if (arriving or np.inf) < self.signal_format.sfreq else None
        )
        return rate_warning(self.signal_format.sfreq, wrong) if wrong else None

    def read_ahead(self) -> None:
        """Call while busy: liblsl discards what it still holds when the source dies."""
        while len(self._backlog) < MAX_BACKLOG_CHUNKS and self._receive(0):
            pass

    def pull(self, timeout: float, wanted: int = 1) -> tuple[Floats, Floats]:
        """(samples, channels) and their times: `wanted` or more, unless the source pauses."""
        chunks: list[Chunk] = []
        while wanted > 0 and (self._backlog or self._receive(timeout)):
            chunks.append(self._backlog.popleft())
            wanted -= len(chunks[-1].stamps)
        if not chunks:
            if self._lost:
                raise SourceLostError
            return np.empty((0, len(self._scale))), np.empty(0)
        self.arrival = chunks[-1].arrival
        stamps = np.concatenate([chunk.stamps for chunk in chunks])
        seconds = stamps * self.signal_format.seconds_per_stamp + self.inlet.correction_s
        times = self._timeline(self.clock(seconds, self.arrival, self.signal_format.sfreq))
        self._by_stamps.add(float(times[-1]), len(times))
        self._by_arrival.add(self.arrival, len(times))
        with np.errstate(over="ignore", invalid="ignore"):
            return np.concatenate([chunk.samples for chunk in chunks]) * self._scale, times

    def _receive(self, timeout: float) -> bool:
        try:
            if not self._lost and len((chunk := self.inlet.pull(timeout)).stamps):
                self._backlog.append(chunk)
                return True
        except SourceLostError:
            self._lost = True
        return False

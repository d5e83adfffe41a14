"""A live EEG stream in microvolts, on signal time."""

from collections import deque
from collections.abc import Sequence
from itertools import accumulate

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.settings.config import Config
from streamer.edges.lsl.inlet import Chunk, Inlet, SourceLostError
from streamer.edges.sources.rates import RateWatch, rate_warning, stamp_period
from streamer.edges.sources.signal_format import SignalFormat, has_telling_labels, interpret
from streamer.edges.sources.units import signal_size
from streamer.edges.timebase.base import TimeBase
from streamer.edges.timebase.clock import now

PROBE_S = 0.12  # enough to check the unit, and within the first hop
PATIENT_SAMPLES = 32  # to wait for, while the stamps or the values stand still
UNLABELLED_PROBE_S = 1.0  # to tell channels by how they move
RATE_PROBE_S = 5.0  # to measure a rate within 1%
MAX_BACKLOG_CHUNKS = 20_000  # beyond it, samples wait in liblsl


class Probe:
    """Keeps a stream's first samples until they are enough to interpret it. None is lost."""

    def __init__(self, inlet: Inlet, config: Config, trained: Sequence[str] = ()) -> None:
        self.inlet, self._config, self._trained = inlet, config, trained
        self.chunks: list[Chunk] = []

    def pull(self, timeout: float) -> SignalFormat | None:
        chunk = self.inlet.pull(timeout)
        if len(chunk.stamps):
            self.chunks.append(chunk)
        if not self.chunks or not self._is_enough():
            return None
        samples = np.concatenate([chunk.samples for chunk in self.chunks], dtype=float)
        stamps = np.concatenate([chunk.stamps for chunk in self.chunks])
        if len(stamps) < PATIENT_SAMPLES and not (
            stamp_period(stamps) and signal_size(samples).any()
        ):
            return None
        return interpret(self.inlet.description, samples, stamps, self._config, self._trained)

    def _is_enough(self) -> bool:
        description = self.inlet.description
        sfreq = self._config.sfreq or description.sfreq
        if not sfreq:
            return self.chunks[-1].arrival - self.chunks[0].arrival >= RATE_PROBE_S
        labelled = self._config.labels or has_telling_labels(description.channels)
        count = sum(len(chunk.stamps) for chunk in self.chunks)
        return count >= sfreq * (PROBE_S if labelled else UNLABELLED_PROBE_S)


class Source:
    def __init__(
        self, probe: Probe, signal_format: SignalFormat, timebase: TimeBase, config: Config
    ) -> None:
        self.inlet, self.signal_format, self._timebase = probe.inlet, signal_format, timebase
        timebase.connect(self.inlet.description.name, signal_format.source_sfreq, self.inlet.age_s)
        self._backlog, self._first = deque(probe.chunks), sum(len(c.stamps) for c in probe.chunks)
        self._lost, self._decimate = False, signal_format.decimator()
        self._scale = np.array(signal_format.scale)
        self._by_stamps = RateWatch(signal_format.source_sfreq, config.gap_s)
        self._by_arrival = RateWatch(signal_format.source_sfreq, config.gap_s)
        self.arrival = 0.0  # of the last chunk

    @property
    def delivered_sfreq(self) -> float | None:
        return (rate := self._by_stamps.rate) and rate / self.signal_format.stride

    @property
    def rate_problem(self) -> str | None:
        # Samples may arrive too fast, as a backlog does, but not too slowly.
        arriving = self._by_arrival.wrong_rate
        wrong = self._by_stamps.wrong_rate or (
            arriving if (arriving or np.inf) < self.signal_format.source_sfreq else None
        )
        return rate_warning(self.signal_format.source_sfreq, wrong) if wrong else None

    def read_ahead(self, until: float, wanted: int) -> None:
        """Take what has come, and wait until a time on our clock or for `wanted` samples.

        Call while busy: liblsl discards what it still holds when the source dies.
        """
        while len(self._backlog) < MAX_BACKLOG_CHUNKS and self._receive(0):
            pass
        while (left_s := until - now()) > 0 and not self._holds(wanted) and self._receive(left_s):
            pass

    def _holds(self, wanted: int) -> bool:
        held = accumulate((len(chunk.stamps) for chunk in self._backlog), initial=0)
        return any(count >= wanted * self.signal_format.stride for count in held)

    def pull(self, timeout: float, wanted: int = 1) -> tuple[Floats, Floats]:
        """(samples, channels) and their signal times: about `wanted`, or none if it is silent."""
        deadline = now() + timeout
        while chunks := self._take(timeout, wanted * self.signal_format.stride):
            samples, times = self._decimate(*self._place(chunks))
            if len(times) or now() > deadline:  # repeats are not silence
                return samples, times
        if self._lost:
            raise SourceLostError
        return np.empty((0, len(self._scale))), np.empty(0)

    def _take(self, timeout: float, wanted: int) -> list[Chunk]:
        # All of the probe's at once: the more arrivals, the better the first look at the clock.
        chunks: list[Chunk] = []
        wanted, self._first = max(wanted, self._first), 0
        while wanted > 0 and (self._backlog or self._receive(timeout)):
            chunks.append(self._backlog.popleft())
            wanted -= len(chunks[-1].stamps)
        return chunks

    def _place(self, chunks: list[Chunk]) -> tuple[Floats, Floats]:
        self.arrival = chunks[-1].arrival
        samples = np.concatenate([chunk.samples for chunk in chunks])
        stamps = np.concatenate([chunk.stamps for chunk in chunks])
        arrivals = np.repeat([c.arrival for c in chunks], [len(c.stamps) for c in chunks])
        seconds = stamps * self.signal_format.seconds_per_stamp + self.inlet.correction_s
        new, times = self._timebase.place(seconds, samples, arrivals)
        if len(times):
            self._by_stamps.add(float(times[-1]), len(times))
            self._by_arrival.add(self.arrival, len(times))
        with np.errstate(over="ignore", invalid="ignore"):
            return samples[new] * self._scale, times

    def _receive(self, timeout: float) -> bool:
        try:
            if not self._lost and len((chunk := self.inlet.pull(timeout)).stamps):
                self._backlog.append(chunk)
                return True
        except SourceLostError:
            self._lost = True
        return False

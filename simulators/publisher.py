"""Publishing a simulated amplifier over LSL, in real time."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
from pylsl import StreamInfo, StreamOutlet, local_clock

from simulators.amplifier import Amplifier
from simulators.faults import BACKLOG_S, GAP_S, SLOW_SHARE, Faults, Header
from simulators.head import Floats

CHUNK_S = 1 / 32
LINGER_S = 0.3  # an outlet drops what it has not sent when it closes


def open_outlet(name: str, header: Header, maker: str = "simulator") -> StreamOutlet:
    info = StreamInfo(
        name, header.type, len(header.labels), header.sfreq, header.format, f"{maker}:{name}"
    )
    if any(header.labels):
        channels = info.desc().append_child("channels")
        for label in header.labels:
            channel = channels.append_child("channel")
            for key, value in {"label": label, "unit": header.unit, "type": header.type}.items():
                channel.append_child_value(key, value)
    return StreamOutlet(info)


class Publisher:
    """Publishes `NAME`, the EEG, and `NAME-markers`, the truth about it."""

    def __init__(
        self,
        amplifier: Amplifier,
        name: str = "Simulator",
        faults: Faults | None = None,
        maker: str = "simulator",
    ) -> None:
        self.amplifier, self.name, self._faults = amplifier, name, faults or Faults()
        self._maker = maker
        self.started = 0.0  # the first sample's stamp
        self.before_chunk: list[Callable[[float], None]] = []  # each is given the LSL time
        self._markers = open_outlet(
            f"{name}-markers", Header(("",), 0, "Markers", "", "string"), maker
        )
        self._twin = (
            open_outlet(name, Header(("X", "Y", "Z"), 52, "ACC", "g"))
            if "twin" in self._faults
            else None
        )
        self._outlet: StreamOutlet | None = self._open(0)
        self._held: list[tuple[Floats, Floats]] = []

    def run(self, stop: threading.Event, seconds: float = np.inf, speed: float = 1.0) -> None:
        sfreq = self.amplifier.sfreq
        delivered = sfreq * (SLOW_SHARE if "slow" in self._faults else 1)
        size, start, sent = round(CHUNK_S * sfreq), local_clock(), 0
        self.started = start
        while sent / delivered < seconds:
            stamps = start + (sent + np.arange(size)) / delivered
            if stop.wait(start + (stamps[-1] - start) / speed - local_clock()):
                break
            for hook in self.before_chunk:
                hook(float(stamps[-1]))
            samples, truths = self.amplifier.read(size)
            self._send(self._faults.samples(samples, sent, sfreq), stamps, sent / sfreq)
            for truth in truths:
                self._markers.push_sample([truth.text], start + truth.t * sfreq / delivered)
            sent += size
        stop.wait(LINGER_S)
        self._outlet = None

    @contextmanager
    def running(self, speed: float = 1.0) -> Iterator[None]:
        """Publish from a thread for as long as the block runs."""
        stop = threading.Event()
        thread = threading.Thread(target=self.run, args=(stop, np.inf, speed), daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join()

    def _open(self, t: float) -> StreamOutlet:
        header = Header(tuple(self.amplifier.labels), self.amplifier.sfreq)
        return open_outlet(self.name, self._faults.header(header, t), self._maker)

    def _send(self, samples: Floats, stamps: Floats, t: float) -> None:
        faults = self._faults
        if faults.is_dead(t):
            self._outlet = None
            return
        self._outlet = self._outlet or self._open(t)
        if "silent" in faults or faults.strikes("gap", t, GAP_S):
            return
        self._held.append((samples, faults.stamps(stamps, t)))
        while self._held and not faults.strikes("backlog", t, BACKLOG_S):
            samples, stamps = self._held.pop(0)
            for _ in range(2 if "repeats" in faults else 1):
                self._outlet.push_chunk(np.ascontiguousarray(samples), stamps.tolist())

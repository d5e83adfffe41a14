"""Daemons, a broker, and outside subscribers that note when things arrive."""

import gc
import re
import shutil
import subprocess
import sys
import threading
import time
import uuid
from collections.abc import Callable
from typing import Self

import numpy as np
import paho.mqtt.client as paho
import pylsl

from benchmarks import SCRATCH
from simulators.faults import Header
from simulators.head import Head
from simulators.publisher import open_outlet
from streamer.base.arrays import Floats

PATIENCE_S = 60


def wait_for(condition: Callable[[], object]) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the benchmark's set-up did not come up")
        time.sleep(0.01)


class Child:
    def __init__(self, *words: object) -> None:
        self._log = SCRATCH / f"{uuid.uuid4().hex}.log"
        with self._log.open("w") as log:
            self.process = subprocess.Popen(list(map(str, words)), stdout=log, stderr=log)

    def find(self, pattern: str) -> str:
        wait_for(lambda: re.search(pattern, self._log.read_text()))
        return re.findall(pattern, self._log.read_text())[0]

    def stop(self) -> None:
        self.process.terminate()
        self.process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


def streamer(*words: object) -> Child:
    return Child(sys.executable, "-m", "streamer", *words)


def mosquitto(port: int) -> Child:
    program = shutil.which("mosquitto") or shutil.which("/usr/sbin/mosquitto")
    if not program:
        sys.exit("This benchmark needs Mosquitto. Install it, or choose another part with --only.")
    config = SCRATCH / "mosquitto.conf"
    # In a user namespace it takes itself for root, and has no other user to become.
    config.write_text(
        f"listener {port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\nuser root\n"
    )
    broker = Child(program, "-c", config)
    broker.find(" running")
    return broker


class Source:
    """Sends each chunk at the time of its last sample, so that stamps are true send times."""

    def __init__(
        self, name: str, n_channels: int, sfreq: int, labels: tuple[str, ...] = ()
    ) -> None:
        self.outlet = open_outlet(name, Header(labels or tuple(Head(n_channels).labels), sfreq))
        self._sfreq, self._chunk = sfreq, 25 if sfreq == 1000 else sfreq // 32
        self._next = 0.0

    def play(self, samples: Floats) -> tuple[float, float]:
        """Return the first and last stamp."""
        start = self._next or pylsl.local_clock()
        stamps = start + np.arange(len(samples)) / self._sfreq
        for i in range(0, len(samples), self._chunk):
            chunk, times = (
                samples[i : i + self._chunk].astype("f4"),
                stamps[i : i + self._chunk].tolist(),
            )
            time.sleep(max(times[-1] - pylsl.local_clock(), 0))
            self.outlet.push_chunk(chunk, times)
        self._next = stamps[-1] + 1 / self._sfreq
        return start, float(stamps[-1])


class LslTap:
    """Keeps (arrival, stamps, last channel) of everything on a stream."""

    def __init__(self, name: str) -> None:
        self.chunks: list[tuple[float, Floats, Floats]] = []
        self._name, self._stop = name, threading.Event()
        self.is_open = False
        self._thread = threading.Thread(target=self._listen, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stop.set()
        self._thread.join()

    def arrivals(self) -> tuple[Floats, Floats]:
        """Every sample's stamp, and when it came."""
        chunks = list(self.chunks)
        came = np.repeat([chunk[0] for chunk in chunks], [len(chunk[1]) for chunk in chunks])
        return np.concatenate([chunk[1] for chunk in chunks]), came

    def _listen(self) -> None:
        while not (found := pylsl.resolve_byprop("name", self._name, timeout=0.1)):
            if self._stop.is_set():
                return
        inlet = pylsl.StreamInlet(found[0])
        inlet.open_stream(PATIENCE_S)
        self.is_open = True
        while not self._stop.is_set():
            samples, stamps = inlet.pull_chunk(0.2, 256, min_samples=1, as_numpy=True)
            if len(stamps):
                self.chunks.append((pylsl.local_clock(), stamps, samples[:, -1].copy()))


class MqttTap:
    """Keeps (arrival, topic, payload), and leaves the parsing for later."""

    def __init__(self, port: int, topic: str) -> None:
        self.messages: list[tuple[float, str, bytes]] = []
        self._client = paho.Client(paho.CallbackAPIVersion.VERSION2)
        self._client.on_connect = lambda client, *_: client.subscribe(topic)
        self.is_open = False
        self._client.on_subscribe = lambda *_: setattr(self, "is_open", True)
        self._client.on_message = lambda _c, _u, m: self.messages.append(
            (pylsl.local_clock(), m.topic, m.payload)
        )
        self._client.reconnect_delay_set(1, 1)
        self._client.connect_async("127.0.0.1", port)

    def __enter__(self) -> Self:
        gc.freeze()  # a collection here takes 0.1 s, which would pass for the daemon's delay
        self._client.loop_start()
        return self

    def __exit__(self, *_: object) -> None:
        self._client.disconnect()
        self._client.loop_stop()

"""Endurance: hours of signal at speed, and minutes of restarts in real time."""

import argparse
import json
import time
from collections.abc import Iterator

import numpy as np
import psutil
import pylsl

from benchmarks.common import describe_machine, print_table
from benchmarks.harness import LslTap, MqttTap, Source, mosquitto, streamer, wait_for
from benchmarks.signals import model_file
from simulators.amplifier import Amplifier
from simulators.head import Head
from streamer.base.arrays import Floats
from streamer.service.outputs.broker import free_port

SFREQ = 128
LABELS = (*Head(15).labels, "Counter")  # the counter passes through, and shows loss or repeats
PARTS = 4


class Counted:
    def __init__(self) -> None:
        self._eeg, self.sent = Amplifier(5, 15, SFREQ).read(600 * SFREQ)[0], 0

    def take(self, seconds: int) -> Floats:
        index = self.sent + np.arange(seconds * SFREQ)
        self.sent += len(index)
        return np.column_stack([self._eeg[index % len(self._eeg)], index])


def _verdict(tap: LslTap, sent: int) -> str:
    counts = np.concatenate([chunk[2] for chunk in tap.chunks])
    steps = np.diff(counts)
    lost = int((steps[steps > 1] - 1).sum() + sent - 1 - counts[-1])
    return f"{len(counts):,} samples followed: {lost} lost, {int((steps < 1).sum())} repeated."


def _joined(source: Source, signal: Counted, tap: LslTap) -> None:
    wait_for(source.outlet.have_consumers)
    while not tap.chunks:
        source.play(signal.take(1))


def at_speed(hours: float) -> Iterator[list[object]]:
    """Through the daemon and its embedded broker, a minute at a time."""
    source, signal = Source("source", 16, SFREQ, LABELS), Counted()
    with (
        streamer("run", "--model", model_file(15, SFREQ), "--set", "clock=lsl") as daemon,
        LslTap("streamer-clean") as tap,
    ):
        _joined(source, signal, tap)
        process, origin, first = (
            psutil.Process(daemon.process.pid),
            pylsl.local_clock(),
            signal.sent,
        )
        for part in range(1, PARTS + 1):
            started, minutes = time.perf_counter(), round(60 * hours / PARTS)
            for _ in range(minutes):
                samples = signal.take(60)
                source.outlet.push_chunk(
                    samples, (origin + (samples[:, -1] - first) / SFREQ).tolist()
                )
                wait_for(lambda: tap.chunks[-1][2][-1] >= signal.sent - 1)
            hop_ms = 1e3 * (time.perf_counter() - started) / (480 * minutes)
            yield [f"{hours * part / PARTS:g} h", process.memory_info().rss / 1e6, hop_ms]
    print(f"\n{_verdict(tap, signal.sent)}")


def with_restarts(minutes: float) -> Iterator[list[object]]:
    """Every 30 s the source goes away for 3 s, and in between the broker is killed."""
    port, signal = free_port(), Counted()
    broker, source = mosquitto(port), Source("source", 16, SFREQ, LABELS)
    flags = "--model", model_file(15, SFREQ), "--mqtt", f"mqtt://127.0.0.1:{port}"
    try:
        with (
            streamer("run", *flags) as daemon,
            LslTap("streamer-clean") as tap,
            MqttTap(port, "streamer/status") as mqtt,
        ):
            _joined(source, signal, tap)
            process, cycles = psutil.Process(daemon.process.pid), max(1, round(2 * minutes / PARTS))
            for part in range(1, PARTS + 1):
                since = pylsl.local_clock()
                for _ in range(cycles):
                    source.play(signal.take(10))
                    broker.process.kill()
                    broker.process.wait()
                    source.play(signal.take(3))
                    broker = mosquitto(port)
                    source.play(signal.take(13))
                    time.sleep(0.1)
                    del source
                    time.sleep(3)
                    source = Source("source", 16, SFREQ, LABELS)
                    wait_for(source.outlet.have_consumers)
                stamps, came = tap.arrivals()
                ages = (came - stamps)[15 - int(tap.chunks[0][2][0]) % 16 :: 16]
                recent = 1e3 * ages[stamps[15 - int(tap.chunks[0][2][0]) % 16 :: 16] >= since]
                reconnects = json.loads(mqtt.messages[-1][2])["reconnects"]
                yield [
                    f"{part * cycles / 2:g} min",
                    process.memory_info().rss / 1e6,
                    *np.percentile(recent, [50, 99]).tolist(),
                    reconnects,
                ]
    finally:
        broker.stop()
    print(f"\n{_verdict(tap, signal.sent)}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=("speed", "restarts"))
    parser.add_argument("--hours", type=float, default=8)
    parser.add_argument("--minutes", type=float, default=10)
    args = parser.parse_args()
    print(describe_machine())
    if args.only in (None, "speed"):
        print_table("Faster than real time", ("Signal", "MB", "ms a hop"), at_speed(args.hours))
    if args.only in (None, "restarts"):
        columns = ("Time", "MB", "LSL median ms", "LSL 99% ms", "Reconnects")
        print_table("With restarts", columns, with_restarts(args.minutes))

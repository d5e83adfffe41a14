"""Start-up time, processor, memory, and the speed of cleaning a file."""

import subprocess
import sys
import threading
import time
from collections.abc import Iterator

import numpy as np
import psutil
import pylsl

from benchmarks import SCRATCH
from benchmarks.common import print_table
from benchmarks.harness import LslTap, MqttTap, Source, mosquitto, streamer, wait_for
from benchmarks.signals import model_file, quiet
from simulators.amplifier import STILL, Amplifier
from streamer.demo.recordings import simulate_recording
from streamer.edges.recordings.writing import write_recording
from streamer.service.outputs.broker import free_port

FILE_S = 300


def command_s(*words: object) -> float:
    started = time.perf_counter()
    subprocess.run(
        [sys.executable, "-m", "streamer", *map(str, words)], capture_output=True, check=True
    )
    return time.perf_counter() - started


def clean_s(n_channels: int, sfreq: int, seconds: int) -> float:
    path = SCRATCH / f"{n_channels}x{sfreq}x{seconds}.fif"
    if not path.exists():
        write_recording(simulate_recording(Amplifier(0, n_channels, sfreq, STILL), seconds), path)
    return command_s("clean", path, SCRATCH / "out.fif", "--overwrite")


def _daemon(seconds: int, broker: str) -> tuple[float, float, float]:
    """Seconds to the first sample at a subscriber, then the share of a core and megabytes."""
    model, source = model_file(15, 128), Source("source", 15, 128)
    playing = threading.Thread(target=source.play, args=(quiet(15, 128, seconds + 6),))
    playing.start()
    started = pylsl.local_clock()
    with (
        streamer("run", "--model", model, "--mqtt", broker) as daemon,
        LslTap("streamer-clean") as tap,
    ):
        wait_for(lambda: tap.chunks)
        with MqttTap(int(daemon.find(r"mqtt://127.0.0.1:(\d+)")), "streamer/#"):
            process = psutil.Process(daemon.process.pid)
            time.sleep(1)
            figures = (
                tap.chunks[0][0] - started,
                process.cpu_percent(seconds),
                process.memory_info().rss / 1e6,
            )
    playing.join()
    return figures


def _rows(seconds: int, repeats: int) -> Iterator[tuple[str, float]]:
    port = free_port()
    with mosquitto(port):
        for name, url in {
            "embedded broker": "embedded",
            "Mosquitto": f"mqtt://127.0.0.1:{port}",
        }.items():
            runs = [_daemon(seconds, url) for _ in range(repeats)]
            first_s, cpu, megabytes = np.median(runs, axis=0).tolist()
            yield f"Daemon at 15 × 128, {name}: % of a core", cpu
            yield f"Daemon at 15 × 128, {name}: MB", megabytes
            yield f"Daemon at 15 × 128, {name}: seconds to the first output", first_s
    yield "Seconds for `streamer --help`", float(np.median([command_s("--help") for _ in range(5)]))
    cleaning_s = float(np.median([clean_s(64, 512, FILE_S) for _ in range(repeats)]))
    yield f"`streamer clean`, {FILE_S} s of 64 × 512: times real time", FILE_S / cleaning_s


def report(seconds: int, repeats: int) -> None:
    print_table("Footprint", ("Measure", "Median"), _rows(seconds, repeats))

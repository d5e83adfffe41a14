"""Memory and time against a file's length, and the gain from two jobs."""

import os
import shutil
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil

from benchmarks import SCRATCH
from benchmarks.common import print_table
from simulators.amplifier import Amplifier
from streamer.base.rows import LazyRows, counted
from streamer.demo.recordings import simulate_recording
from streamer.edges.recordings.writing import SUFFIXES, write_recording

CHANNELS, SFREQ, SHORT_S = 32, 500, 120
N_FILES, FILE_S = 4, 600


def _write(path: Path, seconds: int) -> Path:
    """The same simulated minute, over and over."""
    minute, count = simulate_recording(Amplifier(0, CHANNELS, SFREQ), 60), seconds * SFREQ
    samples = LazyRows(
        (count, CHANNELS), lambda start, stop: minute.samples[np.arange(start, stop) % (60 * SFREQ)]
    )
    write_recording(replace(minute, samples=samples, times=counted(count, SFREQ), markers=[]), path)
    return path


def _clean(*words: object) -> tuple[float, float]:
    """Seconds, and the most megabytes of the main process."""
    started, most = time.perf_counter(), 0
    command = [sys.executable, "-m", "streamer", "clean", *map(str, words), "--overwrite"]
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        most = max(most, process.memory_info().rss)
        time.sleep(0.02)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command)
    return time.perf_counter() - started, most / 1e6


def _lengths() -> Iterator[tuple[object, ...]]:
    for suffix in SUFFIXES:
        (short_s, short_mb), (long_s, long_mb) = (
            _clean(_write(SCRATCH / f"{seconds}{suffix}", seconds), SCRATCH / f"out{suffix}")
            for seconds in (SHORT_S, 10 * SHORT_S)
        )
        yield suffix, short_mb, long_mb, long_mb / short_mb, short_s, long_s, long_s / short_s


def _jobs() -> Iterator[tuple[object, ...]]:
    (study := SCRATCH / "study").mkdir()
    first = _write(study / "0.edf", FILE_S)
    for i in range(1, N_FILES):
        shutil.copy(first, study / f"{i}.edf")
    one, two = (_clean(study, SCRATCH / "clean", "--jobs", jobs)[0] for jobs in (1, 2))
    yield os.cpu_count(), one, two, one / two


if __name__ == "__main__":
    if "jobs" not in sys.argv:
        columns = "Format", "MB", "MB, ten times", "Ratio", "Seconds", "Seconds, ten times", "Ratio"
        print_table(f"{SHORT_S} s of {CHANNELS} × {SFREQ}, and ten times that", columns, _lengths())
    if "lengths" not in sys.argv:
        columns = "Cores", "Seconds, one job", "Seconds, two jobs", "Ratio"
        print_table(f"{N_FILES} files of {FILE_S} s", columns, _jobs())

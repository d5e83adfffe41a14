"""Simulated inputs and models for the speed benchmarks."""

from functools import cache
from pathlib import Path

from benchmarks import SCRATCH
from simulators.amplifier import STILL, Amplifier, Habits
from streamer.base.arrays import Floats
from streamer.base.settings.pipeline import Settings
from streamer.demo.recordings import simulate_recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.training import train_click
from streamer.offline.playback import calibrated_on

LOUD_GAIN = 8


@cache
def quiet(n_channels: int, sfreq: int, seconds: int) -> Floats:
    return Amplifier(2, n_channels, sfreq, STILL).read(seconds * sfreq)[0]


@cache
def loud(n_channels: int, sfreq: int, seconds: int) -> Floats:
    """The worst case: every band of every channel is over its limit in every window."""
    samples = Amplifier(3, n_channels, sfreq, Habits(0, 60, 60, 40, 20)).read(seconds * sfreq)[0]
    return LOUD_GAIN * (samples - samples[0]) + quiet(n_channels, sfreq, 1)[0]


@cache
def model_file(n_channels: int, sfreq: int) -> Path:
    """A default click model, with a baseline at rest."""
    rest = simulate_recording(Amplifier(0, n_channels, sfreq, STILL), 31)
    moving = simulate_recording(Amplifier(1, n_channels, sfreq, Habits(12, 0, 0, 0, 0)), 70)
    path = SCRATCH / f"{n_channels}x{sfreq}.model"
    train_click([moving], calibrated_on(rest, PipelineSpec(Settings()))).save(path)
    return path

"""Recordings of the simulator, for the demo, the tests and trying things out."""

from pathlib import Path

import numpy as np

from simulators.amplifier import Amplifier, Truth
from streamer.base.arrays import Floats
from streamer.base.events import Marker
from streamer.edges.recordings.recording import Recording
from streamer.edges.sources.description import Channel
from streamer.edges.sources.signal_format import MICROVOLTS, SignalFormat


def simulate_recording(amplifier: Amplifier, seconds: float) -> Recording:
    """The markers are the simulator's ground truth."""
    return as_recording(amplifier, *amplifier.read(round(seconds * amplifier.sfreq)))


def as_recording(amplifier: Amplifier, samples: Floats, truths: list[Truth]) -> Recording:
    channels = tuple(Channel(label, MICROVOLTS, "eeg") for label in amplifier.labels)
    return Recording(
        Path("simulator"),
        SignalFormat(channels, amplifier.sfreq, (1.0,) * len(channels)),
        np.ascontiguousarray(samples),
        np.arange(len(samples)) / amplifier.sfreq,
        [Marker(*truth) for truth in truths],
    )

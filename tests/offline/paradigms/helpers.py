"""Small simulated sittings, and ways to decode them."""

from dataclasses import replace

import numpy as np

from simulators.p300 import SpellerAmplifier
from simulators.scp import ScpAmplifier
from streamer.base.events import Gap, Letter, Marker
from streamer.base.settings.pipeline import Settings
from streamer.demo.recordings import simulate_recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.playback import play

SFREQ = 128.0
MATRIX = ("ABC", "DEF")
PLAIN = PipelineSpec(Settings(baseline_s=4, overlap=0.25))  # long hops are quicker


def speller(seed, text, labelled=False, matrix=MATRIX, repetitions=10):
    """Ends in the pause after the last letter."""
    n_codes = len(matrix[0]) + (len(matrix) if len(matrix) > 1 else 0)
    amplifier = SpellerAmplifier(seed, 15, SFREQ, labelled, text, matrix, repetitions)
    return simulate_recording(amplifier, len(text) * (2.125 + n_codes * repetitions / 8) + 0.5)


def shifter(seed, n_trials, labelled=False):
    """Returns the recording, which ends with the last trial's last sample, and the truth."""
    amplifier = ScpAmplifier(seed, 15, SFREQ, labelled)
    recording = simulate_recording(amplifier, 5 * n_trials - 0.5)
    return recording, [amplifier.intention(i) for i in range(n_trials)]


def at_usual_pace(model):
    return replace(model, settings=model.settings.updated(overlap=Settings().overlap))


def pipeline_for(recording, model):
    return PipelineSpec(Settings(), model).pipeline(recording.signal_format)


def results(events):
    return [event for event in events if not isinstance(event, Gap)]


def decode(recording, model):
    hops = play(recording, pipeline_for(recording, model))
    return results(event for hop in hops for event in hop.events)


def decode_live(recording, model, chunk, delay_s):
    """In chunks of so many samples, with each marker coming `delay_s` after its time."""
    pipeline, events, waiting = pipeline_for(recording, model), [], list(recording.markers)
    for first in range(0, len(recording.times), chunk):
        times = recording.times[first : first + chunk]
        while waiting and waiting[0].t + delay_s <= times[-1]:
            pipeline.mark(waiting.pop(0))
        events += pipeline.process(recording.samples[first : first + chunk], times).events
    return results(events + pipeline.flush().events)


def typed(events):
    return "".join(event.symbol for event in events if isinstance(event, Letter))


def keep(recording, wanted):
    return replace(recording, samples=recording.samples[wanted], times=recording.times[wanted])


def with_gap(recording, start, end):
    return keep(recording, (recording.times < start) | (recording.times >= end))


def with_samples(recording, start, end, value, channel=slice(None)):
    samples = recording.samples.copy()
    samples[slice(*np.searchsorted(recording.times, [start, end])), channel] = value
    return replace(recording, samples=samples)


def reworded(recording, words):
    """`words(text)` gives the texts that take a marker's place."""
    markers = [Marker(m.t, text) for m in recording.markers for text in words(m.text)]
    return replace(recording, markers=markers)

"""Small generated inputs."""

from functools import cache

import numpy as np

from simulators import shapes
from simulators.amplifier import STILL, Amplifier
from streamer import Baseline, Pipeline, Settings

LABELS = Amplifier().labels


@cache
def _simulated(seconds, seed, n_channels, sfreq, habits):
    return Amplifier(seed, n_channels, sfreq, habits).read(round(seconds * sfreq))


def eeg(seconds, seed=0, n_channels=15, sfreq=250, habits=STILL):
    """(samples, channels) of the simulator, which the caller may change."""
    return _simulated(seconds, seed, n_channels, sfreq, habits)[0].copy()


def truth(seconds, seed, habits, text="move"):
    return np.array(
        [t for t, what in _simulated(seconds, seed, 15, 250, habits)[1] if what == text]
    )


def blink_train(seconds, per_second, sfreq, seed=0):
    """Blinks of about 1, at uneven times and from the first second on."""
    random, t = np.random.default_rng(seed), np.arange(seconds * sfreq) / sfreq
    starts = np.cumsum(random.uniform(0.7, 1.3, int(2 * seconds * per_second))) / per_second
    starts = starts[starts < seconds - 0.5]
    return sum(random.uniform(0.8, 1.2) * shapes.blink(t - start) for start in starts)


def calibrated(n_channels=15, sfreq=250, **settings):
    """A pipeline with a baseline of the still simulator."""
    labels = Amplifier(n_channels=n_channels).labels
    baseline = Baseline(labels, sfreq, eeg(15, 99, n_channels, sfreq))
    return Pipeline(Settings(**settings), labels, sfreq, baseline=baseline)


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def amplitude_at(samples, hz, sfreq):
    """Of one frequency, for each column."""
    carrier = np.exp(-2j * np.pi * hz * np.arange(len(samples)) / sfreq)
    return 2 * np.abs(carrier @ (samples - samples.mean(axis=0))) / len(samples)

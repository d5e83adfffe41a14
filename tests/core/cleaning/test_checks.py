"""The warnings that blinks remain, and that a stimulator pulses."""

import numpy as np
import pytest

from simulators.amplifier import Habits
from simulators.head import Head
from streamer import Pipeline, Settings
from tests.signals import LABELS, blink_train, eeg

RATE = 128
HEAD = Head(15)


def brain(seconds):
    return eeg(100, sfreq=RATE)[: seconds * RATE]


def blinking(seconds, size=250, per_second=1):
    return brain(seconds) + np.outer(
        size * blink_train(seconds, per_second, RATE), HEAD.spread(0, 5, 4)
    )


def warnings_after(samples, labels=LABELS, sfreq=RATE, **settings):
    pipeline = Pipeline(Settings(**settings), labels, sfreq)
    pipeline.process(samples)
    return pipeline.warnings


def test_blinks_that_a_method_leaves_are_named_until_they_are_removed():
    pipeline, samples = Pipeline(Settings(method="wavelet-shrinkage"), LABELS, RATE), blinking(35)
    pipeline.process(samples[: 15 * RATE])
    assert "most on Fz. --method aswtd-spatial" in pipeline.warnings["blinks"]
    pipeline.retune(method="aswtd-spatial")
    pipeline.process(samples[15 * RATE :])
    assert pipeline.warnings == {}


def test_the_blink_warning_ends_some_time_after_the_blinks():
    samples = np.vstack([blinking(15), brain(100)[15 * RATE :]])
    assert warnings_after(samples, method="spectral-subtraction", overlap=0) == {}


def test_blinks_that_drown_in_large_eeg_get_a_warning():
    worn = 8 * brain(30) + (blinking(30, 200, 0.3) - brain(30))
    assert "An electrode on the forehead" in warnings_after(worn)["blinks"]


def test_blinks_that_wrong_labels_hide_from_the_cleaner_get_a_warning():
    shuffled = [*LABELS[7:], *LABELS[:7]]
    assert "correct them with --labels" in warnings_after(blinking(25), shuffled)["blinks"]


def test_with_no_cleaner_nothing_was_promised():
    assert warnings_after(blinking(15) + pulses(15, RATE, 3000), method="none") == {}


def pulses(seconds, sfreq, size):
    since = (np.arange(seconds * sfreq) / sfreq - 4) % 1.7
    course = size * np.exp(-since / 0.02) * (np.arange(len(since)) >= 4 * sfreq)
    return np.outer(course, HEAD.spread(-2, 0, 2))


@pytest.mark.parametrize(("sfreq", "size"), [(128, 150), (128, 5000), (1000, 3000)])
def test_a_stimulators_pulses_get_a_warning(sfreq, size):
    samples = eeg(12, sfreq=sfreq) + pulses(12, sfreq, size)
    assert "largest on C3" in warnings_after(samples, sfreq=sfreq)["pulses"]


def test_so_do_pulses_whose_polarity_alternates():
    polarity = (-1) ** ((np.arange(10 * RATE) / RATE - 4) // 1.7)
    samples = brain(10) + polarity[:, None] * pulses(10, RATE, 300)
    assert "largest on C3" in warnings_after(samples)["pulses"]


@pytest.mark.slow
def test_blinks_muscle_and_pops_that_are_removed_get_none():
    assert warnings_after(eeg(40, 3, sfreq=RATE, habits=Habits(0, 30, 20, 20, 15))) == {}

"""Blinks of any rate, on any montage and reference, and what the EOG adds."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal

from simulators import shapes
from simulators.head import Head
from streamer import Baseline, Pipeline, Settings
from streamer.core.cleaning.blink_finder import find_blinks
from streamer.core.cleaning.eye_field import expected_patterns
from streamer.edges.recordings.reading import read_recording
from tests.signals import LABELS, blink_train, eeg, rms

RATE = 128
SPREAD = Head(15).spread(0, 5, 4)
UNNAMED = [f"E{i}" for i in range(15)]


def brain(seconds):
    return eeg(100, sfreq=RATE)[: seconds * RATE]


def share_left(samples, blinks, from_s, labels=LABELS, **named):
    n_eeg = len(labels) - len(named.get("eog", ()))
    truth = Pipeline(Settings(method="none", overlap=0), labels, RATE).process(samples).clean
    result = Pipeline(None, labels, RATE, **named).process(samples + blinks)
    before, after = ((x - truth)[from_s * RATE :, :n_eeg] for x in (result.filtered, result.clean))
    return rms(after) / rms(before)


@pytest.mark.parametrize("per_second", [0.3, 1, 2])
def test_they_are_removed_at_any_rate_from_the_first_seconds(per_second):
    blinks = np.outer(250 * blink_train(16, per_second, RATE), SPREAD)
    assert share_left(brain(16), blinks, 5) < 0.33


@pytest.mark.parametrize(
    ("remix", "labels"),
    [
        (lambda x: x - x.mean(axis=1, keepdims=True), LABELS),
        (lambda x: x - x.mean(axis=1, keepdims=True), UNNAMED),
        (lambda x: x[:, 1:] - x[:, :1], LABELS[1:]),
        (lambda x: -x, LABELS),
        (lambda x: x[:, 2:3], ["Fz"]),
        (lambda x: x[:, :3] * [0.1, 0.1, 1], ["O1", "O2", "Fpz"]),
    ],
    ids=["average", "average, unnamed", "frontal", "inverted", "one channel", "one in front"],
)
def test_endless_ones_are_removed_under_any_reference(remix, labels):
    blinks = np.outer(250 * blink_train(20, 1, RATE), SPREAD)
    assert share_left(remix(brain(20)), remix(blinks), 10, labels) < 0.33


def test_a_baseline_full_of_them_does_not_make_them_normal():
    worn = brain(20) + np.outer(250 * blink_train(20, 1, RATE, seed=1), SPREAD)
    blinks = np.outer(250 * blink_train(6, 1, RATE), SPREAD)
    assert share_left(brain(6), blinks, 1, baseline=Baseline(LABELS, RATE, worn)) < 0.33


def found_in(samples):
    thin = samples.reshape(-1, 4, 15).mean(axis=1).T
    return find_blinks(thin, RATE / 4, expected_patterns(LABELS)[:, 0])


def test_the_finder_gives_each_peak_and_the_pattern():
    course = blink_train(30, 1, RATE)
    found, peaks = (
        found_in(brain(30) + np.outer(200 * course, SPREAD)),
        signal.find_peaks(course, 0.5)[0],
    )
    np.testing.assert_allclose(np.sort(found.peaks), peaks / 4, atol=1.5)
    assert found.pattern @ SPREAD / np.linalg.norm(SPREAD) > 0.99


def test_the_finder_takes_nothing_else_for_blinks():
    t, course = np.arange(30 * RATE) / RATE, 200 * blink_train(30, 1, RATE)
    for other in (
        0,
        np.outer(100 * np.sin(2 * np.pi * 3 * t), SPREAD),
        np.outer(course, Head(15).spread(4, 0, 1.5)),
        np.outer(300 * shapes.pop(t % 2), np.eye(15)[2]),
    ):
        assert found_in(brain(30) + other) is None


def with_eog(seconds, unit=1e-6):
    """Blinks that hardly show on the EEG, and an EOG channel that shows them well."""
    course, noise = (
        blink_train(seconds, 0.5, RATE),
        np.random.default_rng(0).normal(0, 3, seconds * RATE),
    )
    return np.c_[brain(seconds), unit * noise], np.outer(course, np.r_[50 * SPREAD, unit * 300])


@pytest.mark.parametrize("has_baseline", [False, True])
@pytest.mark.slow
def test_an_eog_channel_in_volts_shows_faint_ones(has_baseline):
    samples, blinks = with_eog(30)
    stored = {"baseline": Baseline(LABELS, RATE, brain(10))} if has_baseline else {}
    alone = share_left(samples[:, :15], blinks[:, :15], 15, **stored)
    helped = share_left(samples, blinks, 15, [*LABELS, "VEOG"], eog=["VEOG"], **stored)
    assert helped < 0.6 * alone


@pytest.mark.parametrize("fault", [np.nan, 5e-3], ids=["missing", "jumping"])
def test_an_eog_channel_that_fails_does_not_spoil_the_eeg(fault):
    samples, blinks = with_eog(30)
    blinks[20 * RATE :] = 0
    samples[22 * RATE :, 15] += fault * (np.arange(8 * RATE) // RATE % 2)
    result = Pipeline(None, [*LABELS, "VEOG"], RATE, eog=["VEOG"]).process(samples + blinks)
    assert rms((result.clean - result.filtered)[22 * RATE :, :15]) < 0.2 * rms(
        result.filtered[:, :15]
    )


def test_chunking_does_not_matter_with_blinks_and_eog():
    samples = np.add(*with_eog(12, unit=1))
    whole, parts = (Pipeline(None, [*LABELS, "VEOG"], RATE, eog=["VEOG"]) for _ in range(2))
    pieces = [parts.process(chunk).clean for chunk in np.array_split(samples, 233)]
    np.testing.assert_array_equal(np.vstack(pieces), whole.process(samples).clean)


def test_someone_who_blinks_once_a_second_is_cleaned_live(data, rig):
    path = data / "blinker/S022R03.edf"
    recording = read_recording(path)
    rig.run("--set", "stale_s=60", "--set", "clock=lsl")
    feeder = rig.feeder(labels=recording.signal_format.labels, sfreq=160)
    feeder.push(samples := recording.samples[: 20 * 160])
    filtered = Pipeline(Settings(method="none"), recording.signal_format.labels, 160).process(
        samples
    )
    fpz = recording.signal_format.labels.index("Fpz.")
    before, after = filtered.clean[800:, fpz], rig.samples(len(samples))[800:, fpz]
    peaks = signal.find_peaks(before, height=300, distance=60)[0]
    assert len(peaks) > 12
    assert rms(after[peaks]) < 0.15 * rms(before[peaks])
    assert rms(after) < 0.35 * rms(before)  # the EEG itself is about a quarter


@given(
    st.integers(1, 3),
    st.sampled_from([0, 1e-4, 1, 1e3]),
    st.sampled_from([{}, {"window_s": 0.5}, {"overlap": 0}, {"highpass": 0}]),
    st.tuples(st.integers(0, 9 * RATE), st.integers(0, 3), st.sampled_from([np.nan, 0, 9e8])),
)
@settings(max_examples=10)
@pytest.mark.slow
def test_no_size_or_fault_makes_the_output_infinite(n_eeg, gain, options, fault):
    samples, (start, channel, value) = np.add(*with_eog(10, gain))[:, -n_eeg - 1 :], fault
    samples[:, :n_eeg] *= gain
    samples[start:, channel % (n_eeg + 1)] = value
    pipeline = Pipeline(Settings(**options), [*LABELS[:n_eeg], "EOG"], RATE, eog=["EOG"])
    assert np.isfinite(pipeline.process(samples).clean).all()

"""The signal faults of docs/inputs.md, through the whole pipeline."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer import Gap, Pipeline, Settings, StreamerError
from tests.signals import LABELS, amplitude_at, calibrated, eeg, rms

METHODS = ["aswtd", "aswtd-spatial", "spectral-subtraction", "wavelet-shrinkage"]


@pytest.mark.parametrize("offset", [4200, -183_000, 700_000])
def test_an_offset_leaves_no_trace(offset):
    plain, shifted = (calibrated().process(eeg(6) + shift).clean for shift in (0, offset))
    np.testing.assert_allclose(shifted, plain, atol=1e-3)


def test_without_a_highpass_the_level_is_kept_and_is_no_artefact():
    samples = eeg(10) + 5000
    result = calibrated(highpass=0, notch=0).process(samples)
    assert rms(result.clean - samples) < 5


def test_without_filters_or_cleaner_nothing_changes():
    samples = eeg(3)
    result = calibrated(highpass=0, notch=0, method="none").process(samples)
    np.testing.assert_allclose(result.clean, samples, atol=1e-9)


@pytest.mark.parametrize(("mains", "sfreq"), [(50, 250), (60, 250), (60, 128), (50, 1000)])
def test_hum_is_found_and_notched(mains, sfreq):
    samples = eeg(6, n_channels=4, sfreq=sfreq)
    samples += 300 * np.sin(2 * np.pi * mains * np.arange(len(samples)) / sfreq)[:, None]
    pipeline = Pipeline(Settings(), LABELS[:4], sfreq)
    clean = pipeline.process(samples).clean
    assert pipeline.mains_hz == mains
    assert amplitude_at(clean[-2 * sfreq :], mains, sfreq).max() < 1
    assert set(pipeline.quality.values()) == {"hum"}


def test_noise_alone_is_not_taken_for_hum():
    pipeline = Pipeline(Settings(method="none"), [f"E{i}" for i in range(32)], 250)
    pipeline.process(np.random.default_rng(0).normal(0, 10, (250 * 60, 32)))
    assert pipeline.mains_hz == 0


def test_a_notch_above_half_the_rate_is_refused():
    with pytest.raises(StreamerError, match="--notch 0"):
        Pipeline(Settings(notch=60), ["Cz"], 100)


@pytest.mark.parametrize("bad", [np.nan, np.inf, 1e30])
def test_a_lost_packet_leaves_the_filters_and_other_channels_unharmed(bad):
    samples = eeg(12)
    whole = calibrated(method="none").process(samples).clean
    samples[500:512, 3] = bad
    pipeline = calibrated(method="none")
    first = pipeline.process(samples[:760]).clean
    assert pipeline.quality[LABELS[3]] == "missing"
    clean = np.vstack([first, pipeline.process(samples[760:]).clean])
    assert np.abs(clean).max() < 150
    np.testing.assert_allclose(np.delete(clean, 3, 1), np.delete(whole, 3, 1), atol=1e-6)
    np.testing.assert_allclose(clean[-500:], whole[-500:], atol=1e-2)


@pytest.mark.parametrize("method", METHODS)
def test_bad_channels_are_flagged_and_the_output_is_finite(method):
    samples = eeg(14)
    samples -= samples.mean(axis=1, keepdims=True)
    samples[:, 0], samples[:, 1], samples[:, 2] = np.nan, 0, 187_500
    samples[:, 4] = samples[:, 3]
    samples[:, 5] += np.random.default_rng(0).normal(0, 300, len(samples))
    samples[:, 6] = (samples[:, 6] * 300).clip(-1000, 1000) * np.sign(
        np.sin(np.arange(len(samples)) / 9)
    )
    pipeline = Pipeline(Settings(method=method, baseline_s=8), LABELS, 250)
    result = pipeline.process(samples)
    assert np.isfinite(result.clean).all()
    expected = ["missing", "flat", "railed", "good", "duplicate", "noisy", "railed", "good"]
    assert list(pipeline.quality.values())[:8] == expected
    assert 1 < rms(result.clean[-1000:, 7:]) < 30


def test_a_channel_that_connects_after_the_baseline_is_not_erased():
    samples = eeg(16)
    samples[:2500, 0] = 0
    result = Pipeline(Settings(baseline_s=8), LABELS, 250).process(samples)
    assert rms(result.clean[-500:, 0]) > 0.7 * rms(result.filtered[-500:, 0])


def test_silence_does_not_count_towards_the_baseline():
    pipeline = Pipeline(Settings(baseline_s=4), LABELS, 250)
    pipeline.process(np.zeros((2500, 15)))
    assert pipeline.calibrating


def test_a_gap_is_reported_blocks_a_window_and_rings_nothing():
    samples, times = eeg(8), np.arange(2000) / 250
    samples[1000:] += 5000
    times[1000:] += 2
    result = calibrated().process(samples, times)
    assert result.events == [Gap(6.0, pytest.approx(2))]
    assert np.abs(result.clean).max() < 150
    blocked = [d.t for d in result.decisions if d.blocked == "gap"]
    assert len(blocked) in (8, 9)
    assert 6 <= blocked[0] < 6.125


@given(
    st.sampled_from(METHODS),
    st.sampled_from([0, 0.5]),
    st.lists(
        st.tuples(st.integers(0, 1999), st.integers(1, 600), st.integers(0, 4), st.floats()),
        max_size=5,
    ),
)
def test_no_value_makes_the_output_infinite(method, highpass, stretches):
    samples = eeg(8, n_channels=4)
    for start, length, channel, value in [(1500, 2, 1, 9e8), *stretches]:
        samples[start : start + length, channel if channel < 4 else slice(None)] = value
    options = Settings(method=method, highpass=highpass, baseline_s=4)
    assert np.isfinite(Pipeline(options, LABELS[:4], 250).process(samples).clean).all()

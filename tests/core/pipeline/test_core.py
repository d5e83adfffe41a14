from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import streamer
from simulators.amplifier import Habits
from streamer import Baseline, Model, Pipeline, Settings, StreamerError
from tests.signals import LABELS, calibrated, eeg

BUSY = Habits(blinks=40, muscle=25, pops=10)
methods = st.sampled_from(
    ["aswtd", "aswtd-spatial", "aswtd,spectral-subtraction", "wavelet-shrinkage"]
)


def troubled():
    """Seven seconds with artefacts, lost samples and a gap."""
    samples, times = eeg(7, 3, 4, 250, BUSY), np.arange(1750) / 250
    samples[700:712, 1] = np.nan
    times[1300:] += 1
    return samples, times


def in_chunks(pipeline, samples, times, cuts):
    edges = [0, *sorted(cuts), len(times)]
    results = [pipeline.process(samples[a:b], times[a:b]) for a, b in pairwise(edges)]
    results.append(pipeline.flush())
    return np.vstack([r.clean for r in results]), [
        x for r in results for x in r.decisions + r.events
    ]


def by_time(items):
    return sorted(items, key=lambda item: (item.t, str(item)))


@given(methods, st.sampled_from([0, 0.5]), st.lists(st.integers(0, 1750), max_size=60))
def test_chunking_never_matters(method, highpass, cuts):
    options = Settings(method=method, highpass=highpass, baseline_s=4)
    whole, parts = (
        in_chunks(Pipeline(options, LABELS[:4], 250), *troubled(), c) for c in ([], cuts)
    )
    np.testing.assert_array_equal(parts[0], whole[0])
    assert by_time(parts[1]) == by_time(whole[1])


@pytest.mark.parametrize("method", ["aswtd", "aswtd-spatial", "wavelet-shrinkage"])
def test_windows_that_do_not_overlap_hold_every_sample_at_a_fractional_rate(method):
    samples, options = eeg(9, 3, 4, 333), Settings(method=method, overlap=0, baseline_s=4)
    clean, _ = in_chunks(
        Pipeline(options, LABELS[:4], 1000 / 3), samples, np.arange(len(samples)) * 0.003, []
    )
    assert clean.shape == samples.shape


@given(methods, st.integers(1, 55))
@pytest.mark.slow
def test_later_samples_never_change_an_output(method, n_hops):
    (samples, times), end = troubled(), int(n_hops * 31.25 + 0.5)
    other = samples.copy()
    other[end:] = 1e4 * np.random.default_rng(n_hops).normal(size=other[end:].shape)
    options = Settings(method=method, baseline_s=4)
    first, second = (Pipeline(options, LABELS[:4], 250).process(x, times) for x in (samples, other))
    np.testing.assert_array_equal(first.clean[:end], second.clean[:end])


@settings(max_examples=5)
@given(st.lists(st.integers(0, 2500), max_size=40), st.integers(500, 2000))
@pytest.mark.slow
def test_neither_changes_a_score(click_model, cuts, end):
    model, samples, times = Model.load(click_model), eeg(10, 3, habits=BUSY), np.arange(2500) / 250
    other = np.vstack([samples[:end], -3 * samples[end:]])
    _, whole = in_chunks(Pipeline(None, LABELS, 250, model=model), samples, times, [])
    _, parts = in_chunks(Pipeline(None, LABELS, 250, model=model), other, times, cuts)
    assert [d for d in parts if d.t < end / 250] == [d for d in whole if d.t < end / 250]


@pytest.mark.parametrize(
    ("sfreq", "n_channels", "method"),
    [
        (100, 1, "aswtd"),
        (250, 3, "aswtd"),
        (333.3, 2, "aswtd-spatial"),
        (4096, 2, "aswtd-spatial"),
        (128, 256, "aswtd-spatial"),
    ],
)
def test_every_sample_once_and_eight_decisions_a_second(sfreq, n_channels, method):
    samples = np.random.default_rng(0).normal(0, 10, (round(7.01 * sfreq), n_channels))
    samples[-round(sfreq) :] *= 20
    times = 100 + np.arange(len(samples)) / sfreq
    pipeline = Pipeline(Settings(method=method, baseline_s=4), map(str, range(n_channels)), sfreq)
    result, tail = pipeline.process(samples, times), pipeline.flush()
    np.testing.assert_array_equal(np.concatenate([result.times, tail.times]), times)
    assert np.isfinite(result.clean).all()
    np.testing.assert_allclose(
        [d.t for d in result.decisions], 100 + np.arange(8, 57) / 8, atol=1.6 / sfreq
    )


def test_window_and_overlap_are_settings():
    decisions = calibrated(window_s=2, overlap=0.75).process(eeg(6)).decisions
    np.testing.assert_allclose([d.t for d in decisions], np.arange(2, 6.1, 0.5) - 1 / 250)


def test_aswtd_filters_only_until_the_baseline_is_learned_and_can_learn_again():
    pipeline = Pipeline(Settings(method="aswtd", baseline_s=8), LABELS, 250)
    learning = pipeline.process(eeg(8))
    np.testing.assert_array_equal(learning.clean, learning.filtered)
    assert {d.blocked for d in learning.decisions} == {"calibrating"}
    assert not pipeline.calibrating
    louder = 4 * (eeg(22, 1) - eeg(22, 1)[0]) + eeg(8)[-1]
    assert all(d.high_artefact for d in pipeline.process(louder[:1500]).decisions[8:])
    pipeline.recalibrate()
    after = pipeline.process(louder[1500:]).decisions[-56:]
    assert np.mean([d.high_artefact for d in after]) < 0.3


def test_other_channels_pass_through():
    samples = np.column_stack([np.arange(1000), eeg(4, n_channels=2)])
    result = Pipeline(Settings(channels="f1,F3."), ["Counter", "F3", "F1"], 250).process(samples)
    np.testing.assert_array_equal(result.clean[:, 0], np.arange(1000))
    assert not np.allclose(result.clean[:, 1:], samples[:, 1:])


def test_the_callers_buffer_may_be_reused():
    samples, buffer, pipeline, hops = eeg(2), np.empty((10, 15)), calibrated(), []
    for chunk in np.split(samples, 50):
        buffer[:] = chunk
        hops.append(pipeline.process(buffer).clean)
    np.testing.assert_array_equal(np.vstack(hops), calibrated().process(samples).clean)


def test_a_saved_baseline_acts_like_the_learned_one(tmp_path):
    learner = Pipeline(Settings(baseline_s=6), LABELS, 250)
    learner.process(eeg(7))
    learner.baseline.save(tmp_path / "rest.baseline")
    first, second = (
        Pipeline(Settings(), LABELS, 250, baseline=baseline).process(eeg(7, 3, habits=BUSY)).clean
        for baseline in (learner.baseline, Baseline.load(tmp_path / "rest.baseline"))
    )
    np.testing.assert_array_equal(first, second)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Pipeline(Settings(), ["Cz"], 99), "100 to 4096 Hz"),
        (lambda: Pipeline(Settings(), map(str, range(321)), 250), "1 to 320"),
        (lambda: Pipeline(Settings(channels=["C9"]), ["Cz"], 250), "needs C9"),
        (
            lambda: Pipeline(
                Settings(method="wavelet-shrinkage", shrinkage_wavelet="x"), ["Cz"], 250
            ),
            "coif3",
        ),
        (lambda: calibrated().process(np.zeros((15, 40))), "transposing"),
        (lambda: calibrated().process(np.zeros((4, 15)), [0, 1]), "4 finite numbers"),
        (lambda: calibrated().retune(highpass=1), "cannot change while running"),
        (lambda: Pipeline(None, LABELS, 500, baseline=calibrated().baseline), "made at 250 Hz"),
    ],
)
def test_mistakes_are_explained(call, message):
    with pytest.raises(StreamerError, match=message):
        call()


def test_the_public_api_is_documented():
    from pathlib import Path

    page = Path(__file__).parents[3].joinpath("docs/library.md").read_text("utf-8")
    for name in streamer.__all__:
        assert getattr(streamer, name).__name__ == name
        assert f"`{name}" in page

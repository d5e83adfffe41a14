"""Harmonics of the mains, and the warning about lines that remain."""

import numpy as np
import pytest

from streamer import Baseline, Pipeline, Settings
from streamer.core.dsp.filters import notch_filter
from streamer.core.dsp.mains import Mains
from tests.signals import amplitude_at

LABELS = ["C3", "Cz", "C4"]


def with_lines(lines_hz, sfreq, seconds=12, uv=20.0):
    """Noise, with the lines on Cz alone."""
    samples = np.random.default_rng(0).normal(0, 3, (seconds * sfreq, 3))
    t = np.arange(len(samples)) / sfreq
    samples[:, 1] += sum(uv * np.sin(2 * np.pi * hz * t + hz) for hz in lines_hz)
    return samples


def filtered(samples, sfreq, **settings):
    pipeline = Pipeline(Settings(method="none", **settings), LABELS, sfreq)
    return pipeline, pipeline.process(samples).clean


@pytest.mark.parametrize(
    ("mains", "orders", "sfreq", "notch"),
    [
        (60, range(1, 9), 1000, "auto"),
        (50.2, range(1, 10), 1000, "auto"),
        (49.8, [1, 9], 1000, 50),
        (50.15, [7], 1000, "auto"),  # with no fundamental
        (50.02, [1, 5], 500, "auto"),  # at half the rate
        (49.9, [1, 3, 7], 256, "auto"),  # aliased to 106.3 and 93.3 Hz
    ],
)
def test_every_harmonic_that_stands_out_is_removed(mains, orders, sfreq, notch):
    lines_hz = [mains * order for order in orders]
    pipeline, clean = filtered(with_lines(lines_hz, sfreq), sfreq, notch=notch)
    assert max(amplitude_at(clean[-4 * sfreq :], hz, sfreq)[1] for hz in lines_hz) < 1
    assert pipeline.mains_hz == round(mains, -1)
    assert not pipeline.warnings


def test_the_notches_follow_mains_that_wanders():
    phase = 2 * np.pi * np.cumsum(np.linspace(49.9, 50.1, 20_000)) / 1000
    samples = with_lines([], 1000, 20)
    samples[:, 1] += 20 * (np.sin(phase) + np.sin(9 * phase))
    clean = filtered(samples, 1000)[1][-4000:, 1]
    assert 2 * abs(np.mean(clean * np.exp(9j * phase[-4000:]))) < 2


@pytest.mark.parametrize(
    ("lines_hz", "sfreq", "setting", "notches"),
    [
        ([50, 350, 275], 1000, "auto", [50, 100, 150, 350]),
        ([120], 1000, 50, [50, 100, 150]),  # a monitor's
        ([60, 120], 128, "auto", [60]),  # the alias is among the EEG's rhythms
        ([50, 350], 1000, 0, []),
    ],
)
def test_nothing_else_is_notched(lines_hz, sfreq, setting, notches):
    mains = Mains(setting, sfreq)
    for second in np.split(with_lines(lines_hz, sfreq).T, 12, axis=1):
        mains.add(second)
    np.testing.assert_allclose(mains.notches_hz, notches, atol=0.05)


def test_mains_found_in_a_baseline_gives_way_to_the_hum_that_is_there():
    baseline = Baseline(LABELS, 250, with_lines([60], 250, 4))
    pipeline = Pipeline(Settings(method="none"), LABELS, 250, baseline=baseline)
    assert pipeline.mains_hz == 60
    clean = pipeline.process(with_lines([50], 250)).clean
    assert pipeline.mains_hz == 50
    assert amplitude_at(clean[-1000:], 50, 250)[1] < 1


def test_a_new_notch_neither_rings_nor_restarts_the_others():
    level = np.full((1, 1000), 1e5)
    hum = 300 * np.sin(2 * np.pi * 50 * np.arange(1000) / 1000)
    former, later = notch_filter([50], 1000, 1), notch_filter([50, 250, 500], 1000, 1)
    for _ in range(3):
        former(level + hum)
    later.carry_on_from(former, level[:, 0])
    np.testing.assert_allclose(later(level + hum), level, atol=1e-3)


def test_a_stored_baseline_has_the_same_notches_and_passes_them_on():
    samples = with_lines([50, 350], 1000, 6)
    pipeline = Pipeline(
        Settings(method="none"), LABELS, 1000, baseline=Baseline(LABELS, 1000, samples)
    )
    assert amplitude_at(pipeline.cleaning.rest.samples.T, 350, 1000)[1] < 1
    assert amplitude_at(pipeline.process(samples[:2000]).clean[1000:], 350, 1000)[1] < 1


@pytest.mark.parametrize(
    ("hz", "notch", "remedy"),
    [(50, 0, "--notch auto"), (60, 50, "60 Hz mains"), (16.7, "auto", "SSVEP")],
)
def test_a_line_that_remains_is_named_until_it_has_gone(hz, notch, remedy):
    pipeline, _ = filtered(with_lines([hz], 250, 14), 250, notch=notch)
    warning = pipeline.warnings["lines"]
    assert f"{hz:.1f} Hz, of 20 µV on Cz" in warning
    assert remedy in warning
    pipeline.process(with_lines([], 250, 6))
    assert not pipeline.warnings


def test_alpha_noise_and_muscle_are_no_lines():
    samples = with_lines([10.3], 250, 30)
    samples[3000:3200] *= 30
    pipeline = Pipeline(Settings(method="none", notch=0), LABELS, 250)
    for second in np.split(samples, 30):
        pipeline.process(second)
        assert not pipeline.warnings

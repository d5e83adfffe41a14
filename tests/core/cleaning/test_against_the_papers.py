import numpy as np
import pytest
import pywt

from simulators.amplifier import Habits
from streamer.core.cleaning.aswtd import COMPILE_FROM_VALUES, artefact_finder, aswtd
from streamer.core.cleaning.method import Window
from streamer.core.cleaning.shrinkage import shrink
from streamer.core.cleaning.spectral_subtraction import subtract_noise
from streamer.core.cleaning.thresholding import THRESHOLDINGS
from tests import reference
from tests.signals import calibrated, eeg, rms

BUSY = Habits(blinks=40, muscle=25, pops=10)


@pytest.mark.parametrize("kind", THRESHOLDINGS)
def test_aswtd_equals_the_plain_loop(kind):
    rng = np.random.default_rng(0)
    rows = rng.standard_t(3, (200, 256)) * rng.uniform(1, 50, (200, 1))
    limits = 10 ** rng.uniform(-1, 4, 200)
    expected = [reference.aswtd(row, limit, kind) for row, limit in zip(rows, limits, strict=True)]
    np.testing.assert_allclose(aswtd(rows, limits, THRESHOLDINGS[kind]), expected, atol=1e-8)


@pytest.mark.parametrize("kind", ["hard", "soft", "garrote"])
@pytest.mark.slow
def test_the_compiled_path_equals_the_plain_loop(kind):
    rng = np.random.default_rng(1)
    rows = rng.standard_t(2, (300, 512)) * rng.uniform(0.1, 50, (300, 1))
    rows[:60] = rows[:60].cumsum(axis=1) + 500  # smooth, and off centre
    rows[60:120] = (rows[60:120] / rows[60:120].std(axis=1, keepdims=True) * 9).round()  # ties
    rows, limits = rows.astype("f4"), (10 ** rng.uniform(-1, 4, 300)).astype("f4")
    exceeds, artefact = rng.random(300) < 0.9, rows.copy()
    artefact_finder(kind, COMPILE_FROM_VALUES)(artefact, exceeds, limits)
    assert not artefact[~exceeds].any()
    for i in np.flatnonzero(exceeds):
        expected = reference.aswtd(rows[i].astype(float), limits[i], kind)
        np.testing.assert_allclose(
            rows[i] - artefact[i], expected, atol=1e-6 * np.abs(rows[i]).max(), rtol=1e-4
        )


@pytest.mark.parametrize("size", [1, pytest.param(COMPILE_FROM_VALUES, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", THRESHOLDINGS)
def test_aswtd_ends_when_the_threshold_is_zero(kind, size):
    spike = np.zeros((1, 256), np.float32)
    spike[0, 7] = 500
    artefact = spike.copy()
    artefact_finder(kind, size)(artefact, np.array([True]), np.array([1e-6], np.float32))
    np.testing.assert_allclose(artefact, spike, atol=0.02)


@pytest.mark.parametrize(
    ("kind", "sfreq"), [*((kind, 128) for kind in THRESHOLDINGS), ("garrote", 512)]
)
@pytest.mark.slow
def test_the_live_chain_equals_a_loop_over_pywavelets(kind, sfreq):
    n_channels = 32 if sfreq == 512 else 6  # enough for the compiled path
    pipeline = calibrated(n_channels, sfreq, method="aswtd", thresholding=kind)
    filtered = pipeline.process(eeg(16, 3, n_channels, sfreq, BUSY)).filtered.T
    window_cleaner, verdicts = pipeline.cleaning.window_cleaner, set()
    for window in np.split(filtered, 16, axis=1):
        cleaned = window_cleaner(Window(window, sfreq // 8, np.zeros(n_channels, bool)))
        verdict = window_cleaner.take_verdict()
        assert window_cleaner.detector.verdict(window) == verdict
        expected, *flags = reference.detect_and_clean(window, window_cleaner.detector.limits, kind)
        assert list(verdict) == flags
        np.testing.assert_allclose(cleaned, expected, atol=2e-3)
        verdicts.add(verdict)
    assert len(verdicts) >= 3


@pytest.mark.parametrize("n", [100, 128, 251, 896])
def test_spectral_subtraction_equals_the_mirrored_fft(n):
    x = np.random.default_rng(n).normal(0, 5, n).cumsum()
    np.testing.assert_allclose(subtract_noise(x, 256), reference.spectral_subtraction(x), atol=1e-9)


def test_spectral_subtraction_of_silence_is_silence():
    assert not subtract_noise(np.zeros((2, 128)), 128).any()


def test_the_noise_band_is_a_setting():
    hum = 50 * np.sin(2 * np.pi * 60 * np.arange(128) / 128)
    x = np.random.default_rng(0).normal(0, 3, 128) + hum
    assert rms(subtract_noise(x, 128, (30, 45)) - x) < rms(subtract_noise(x, 128) - x) / 2


@pytest.mark.parametrize("wavelet", ["coif3", "bior3.3"])
def test_shrinkage_equals_the_textbook_steps(wavelet):
    x = np.random.default_rng(0).normal(0, 5, 512).cumsum()
    approximation, *details = pywt.wavedec(x, wavelet, level=3)
    threshold = np.median(np.abs(details[-1])) / 0.6745 * np.sqrt(2 * np.log(512))
    shrunk = [pywt.threshold(detail, threshold, "soft") for detail in details]
    np.testing.assert_allclose(shrink(x, wavelet), pywt.waverec([approximation, *shrunk], wavelet))

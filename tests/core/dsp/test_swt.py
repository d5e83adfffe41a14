import numpy as np
import pytest

from streamer.core.dsp.band_sizes import GROUP, BandSizes
from streamer.core.dsp.swt import HIGH_BANDS, LOW_BANDS, Swt
from tests import reference


@pytest.mark.parametrize(("sfreq", "levels"), [(100, 5), (128, 5), (160, 5), (250, 6), (512, 7)])
def test_equals_pywavelets(sfreq, levels):
    rng = np.random.default_rng(sfreq)
    window, swt = rng.normal(0, 20, (2, sfreq)), Swt(sfreq, sfreq)
    assert swt.levels == levels
    coefficients = swt.forward(window)
    np.testing.assert_allclose(coefficients[:, 1], reference.swt(window[1], levels), atol=1e-3)
    changed = coefficients * rng.integers(2, size=coefficients.shape)
    np.testing.assert_allclose(swt.inverse(changed)[1], reference.iswt(changed[:, 1]), atol=1e-3)


@pytest.mark.parametrize("sfreq", [101, 1000, 4096])
def test_inverse_restores_the_window(sfreq):
    window, swt = np.random.default_rng(0).normal(0, 20, (3, sfreq)), Swt(sfreq, sfreq)
    np.testing.assert_allclose(swt.inverse(swt.forward(window)), window, atol=1e-3)


@pytest.mark.parametrize(("n", "sfreq"), [(128, 128), (251, 251), (256, 512), (1000, 1000)])
def test_band_sizes_equal_the_coefficients_and_their_bounds_hold(n, sfreq):
    window = np.random.default_rng(n).normal(0, 20, (GROUP + 5, n))
    window[:20] = window[:20].cumsum(axis=1)
    window[20:30] = 50 * np.cos(np.outer(np.linspace(0.1, 3, 10), np.arange(n)))
    window[30, n // 3] = 5000
    sizes = BandSizes(Swt(n, sfreq))
    coefficients = sizes.swt.forward(window)
    exact = np.array([np.mean(coefficients**2, axis=-1), np.abs(coefficients).max(axis=-1)])
    np.testing.assert_allclose(sizes(window), exact, rtol=1e-3, atol=1e-3)
    np.testing.assert_allclose(sizes(window, HIGH_BANDS), exact[:, HIGH_BANDS], 1e-3, 1e-3)
    assert (sizes.low_bounds(window, np.abs(window).max(axis=1)) >= exact[:, LOW_BANDS]).all()

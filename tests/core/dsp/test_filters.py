import numpy as np
import pytest
from scipy import signal

from streamer.core.dsp import design
from streamer.core.dsp.filters import SosFilter


@pytest.mark.parametrize("sfreq", [100, 250, 4096])
def test_the_filters_equal_scipys(sfreq):
    def butter(hz, kind):
        return signal.butter(2, hz, kind, fs=sfreq, output="sos")

    x = np.random.default_rng(0).normal(0, 20, (3, 5 * sfreq)) + 1000
    for ours, theirs in [
        (design.highpass(0.1, sfreq), butter(0.1, "highpass")),
        (design.lowpass(4, sfreq), butter(4, "lowpass")),
        (design.bandpass(8, 13, sfreq), butter((8, 13), "bandpass")),
        (design.notch(45, 3, sfreq), np.concatenate(signal.iirnotch(45, 15, sfreq))[None]),
    ]:
        running = SosFilter(ours, 3)
        filtered = np.hstack([running(part) for part in np.split(x, [1, 32, 300], axis=1)])
        np.testing.assert_allclose(filtered, signal.sosfilt(theirs, x), atol=1e-3)


def test_a_bank_equals_its_filters():
    sections = np.array([design.bandpass(8, 13, 250), design.bandpass(20, 32, 250)])
    x = np.random.default_rng(0).normal(size=(2, 3, 100))
    expected = [signal.sosfilt(*pair) for pair in zip(sections, x, strict=True)]
    np.testing.assert_allclose(SosFilter(sections, 3)(x), expected, atol=1e-12)

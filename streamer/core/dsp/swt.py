"""The stationary wavelet transform of a mirrored window, as a bank of circular filters."""

import math

import numpy as np
import pywt
from scipy import fft

from streamer.base.arrays import Floats

WAVELET = "coif3"
LOW_BANDS = slice(-2, None)  # the last detail and the approximation: below about 4 Hz
HIGH_BANDS = slice(None, -3)  # above about 8 Hz
SHORT = 200  # samples; for a window up to this long, a matrix costs less than calling SciPy


class Swt:
    """Equals `pywt.swt` of the window followed by its mirror image, at any window length.

    Bands run from the finest detail to the approximation. The number of levels follows the rate,
    so that each band keeps its frequencies.
    """

    def __init__(self, n_samples: int, sfreq: float) -> None:
        self.n_samples = n_samples
        self.levels = round(math.log2(sfreq / 4))
        wavelet = pywt.Wavelet(WAVELET)
        omega = np.pi * np.arange(n_samples + 1) / n_samples
        delays = np.arange(wavelet.dec_len) - wavelet.dec_len // 2
        approximation, bands = np.ones(n_samples + 1, complex), []
        for level in range(self.levels):
            phases = np.exp(-1j * np.outer(omega * 2**level, delays))
            bands.append(approximation * (phases @ wavelet.dec_hi))
            approximation = approximation * (phases @ wavelet.dec_lo)
        responses = np.array([*bands, approximation])[:, None, :]
        redundancy = 2.0 ** np.minimum(np.arange(1, self.levels + 2), self.levels)
        self._analysis = responses.astype(np.complex64)
        self.gains: Floats = np.abs(responses[:, 0, :-1])  # (bands, cosines of the window)
        self._synthesis = (responses.conj() / redundancy[:, None, None]).astype(np.complex64)

    def forward(self, window: Floats, bands: slice = slice(None)) -> Floats:
        """(channels, n) to float32 coefficients, (bands, channels, 2n)."""
        mirrored = np.concatenate([window, window[:, ::-1]], axis=1, dtype=np.float32)
        spectra = fft.rfft(mirrored) * self._analysis[bands]
        coefficients: Floats = fft.irfft(spectra, overwrite_x=True)
        return coefficients

    def inverse(self, coefficients: Floats) -> Floats:
        """(bands, channels, 2n) back to (channels, n)."""
        spectra = fft.rfft(coefficients)
        spectra *= self._synthesis
        window: Floats = fft.irfft(spectra.sum(axis=0))[:, : self.n_samples]
        return window

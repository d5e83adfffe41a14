"""Wavelet bands that add up to the signal, and the gains that the stages apply to them."""

import numpy as np
import pywt
from scipy import fft, ndimage

from streamer.common.arrays import Floats
from streamer.dsp.swt import WAVELET

EDGES_HZ = (2, 4, 8, 16, 32)  # the paper's bands at 128 Hz, kept at every rate
SLOW, RHYTHMS, BETA, FAST = slice(0, 3), slice(3, 5), 4, 5
WITNESSES = [0, 1, 2, FAST]  # the bands that may open a gate
RECENT_S = 0.4  # the time constant of the evidence for an artefact
KEEP_RATIO = 2.0  # the garrote's squared threshold, over the power at rest
TINY = 1e-12


class Bands:
    """Each band is SWT analysis followed by synthesis, on the mirrored window: hence a DCT."""

    def __init__(self, n_samples: int, sfreq: float) -> None:
        self.sfreq = sfreq
        hz = np.arange(n_samples) * sfreq / (2 * n_samples)
        angles = np.minimum(np.pi, np.outer(np.pi / 2 / np.array(EDGES_HZ), hz))
        below = np.abs(np.polyval(pywt.Wavelet(WAVELET).dec_lo, np.exp(1j * angles))) ** 2 / 2
        self.gains: Floats = np.diff(below, axis=0, prepend=0, append=1).astype(np.float32)
        recent = np.exp(np.arange(1 - n_samples, 1) / (RECENT_S * sfreq))
        self.recent: Floats = (recent / recent.sum()).astype(np.float32)  # weights that sum to 1

    def split(self, window: Floats) -> Floats:
        """(channels, n) to (bands, channels, n), in float32."""
        spectrum = fft.dct(window.astype(np.float32))
        bands: Floats = fft.idct(spectrum * self.gains[:, None], overwrite_x=True)
        return bands

    def smooth(self, power: Floats, span_s: float) -> Floats:
        local: Floats = ndimage.uniform_filter1d(power, int(span_s * self.sfreq) | 1)
        return local


def gate(ratio: Floats | float, limit: float) -> Floats:
    """0 up to half the limit, rising to 1 at the limit."""
    opening: Floats = np.minimum(np.maximum(2 * ratio / limit - 1, 0), 1)
    return opening


def artefact_share(ratio: Floats) -> Floats:
    """The non-negative garrote as a gain, from a power over the power at rest."""
    return 1 - KEEP_RATIO / np.maximum(ratio, KEEP_RATIO)


def unit(vector: Floats) -> Floats:
    return vector / (float(np.linalg.norm(vector)) + TINY)

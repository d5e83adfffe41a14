"""The power and peak of the SWT's bands, for less than `Swt.forward` costs."""

import numpy as np
import pywt

from streamer.base.arrays import Floats
from streamer.core.dsp.swt import LOW_BANDS, SHORT, WAVELET, Swt

BLOCK = 8  # outputs of a filter that one small matrix makes
GROUP = 48  # channels whose coefficients stay in the processor's cache together
SLOW_COSINES = 16  # times as many as the approximation's own; the low bands pass few of the rest
ROUNDING = 1.001


class BandSizes:
    """For windows of (channels, n). Power is the mean square; a peak, the largest magnitude."""

    def __init__(self, swt: Swt) -> None:
        self.swt, n = swt, swt.n_samples
        self._period, self._n_bands = 2 * n, swt.levels + 1
        self._mean = np.full(2 * n, 1 / (2 * n), np.float32)
        self._fold = max(k for k in range(1, 65) if self._period % k == 0)
        wavelet = pywt.Wavelet(WAVELET)
        self._lowpass, self._highpass = _toeplitz(wavelet.dec_lo), _toeplitz(wavelet.dec_hi)
        self._whole = swt.forward(np.eye(n)) if n <= SHORT else None

        # A mirrored window's spectrum has the magnitudes of its DCT.
        count = min(SLOW_COSINES * n // 2**swt.levels, n - 1)
        angles = np.pi / n * np.outer(np.arange(n) + 0.5, np.arange(count))
        self._cosines = (np.cos(angles) / n).astype(np.float32)
        slow, fast = np.split(ROUNDING * swt.gains[LOW_BANDS], [count], axis=1)
        twice = np.r_[1, np.full(count - 1, 2)]  # the negative frequencies
        self._slow_power, self._slow_peak = twice * slow**2, twice * slow
        self._fast_rms = fast.max(axis=1, keepdims=True)
        self._fast_peak = np.sqrt(2 * (fast**2).sum(axis=1, keepdims=True))

    def __call__(self, window: Floats, bands: slice = slice(None)) -> tuple[Floats, Floats]:
        """Each is (bands, channels). `bands` starts from the finest, as `HIGH_BANDS` does."""
        if self._whole is not None:
            squares = window.astype(np.float32) @ self._whole[bands]
            np.square(squares, out=squares)
            return squares @ self._mean, np.sqrt(squares.max(axis=-1))
        n_bands = bands.indices(self._n_bands)[1]
        starts = range(0, len(window), GROUP)
        groups = [self._cascade(window[i : i + GROUP], n_bands) for i in starts]
        power, peak = groups[0] if len(groups) == 1 else np.concatenate(groups, axis=-1)
        return power, peak

    def low_bounds(self, window: Floats, amplitude: Floats) -> tuple[Floats, Floats]:
        """What the low bands' power and peak cannot exceed, given each channel's amplitude.

        At worst the slow cosines all peak together, and the fast ones hold all the energy.
        """
        sizes = np.abs(window.astype(np.float32, copy=False) @ self._cosines).T
        power = (np.sqrt(self._slow_power @ sizes**2) + self._fast_rms * amplitude) ** 2
        return power, self._slow_peak @ sizes + self._fast_peak * amplitude

    def _cascade(self, window: Floats, n_bands: int) -> Floats:
        """Runs the filters à trous, in time, as small matrix products.

        The coefficients come out shifted and reversed, which changes neither power nor peak.
        """
        width, period, reach = len(window), self._period, self._lowpass.shape[1]
        levels = min(n_bands, self.swt.levels)
        longest = period + reach * 2 ** (levels - 1)
        signal, spare = np.empty((2, longest, width), np.float32)
        signal[: period // 2] = window.T
        signal[period // 2 : period] = signal[period // 2 - 1 :: -1]
        power = np.empty((n_bands, width), np.float32)
        peaks = np.empty((n_bands, self._fold * width), np.float32)

        def measure(band: int, coefficients: Floats) -> None:
            np.square(coefficients, out=coefficients)
            np.dot(self._mean, coefficients, out=power[band])
            # Folded, since NumPy is slow along short rows.
            np.maximum.reduce(coefficients.reshape(-1, self._fold * width), 0, out=peaks[band])

        for level in range(levels):
            step = 2**level
            blocks = -(-period // (BLOCK * step))
            _repeat(signal[: (blocks * BLOCK + reach - BLOCK) * step], period)
            # Taps `step` samples apart are neighbouring rows, once `step` samples share a row.
            row = step * signal.strides[0]
            strides = BLOCK * row, row, signal.itemsize
            inputs = np.ndarray((blocks, reach, step * width), np.float32, signal, 0, strides)
            outputs = spare[: blocks * BLOCK * step].reshape(blocks, BLOCK, -1)
            np.matmul(self._highpass, inputs, out=outputs)
            measure(level, spare[:period])
            if level + 1 < n_bands:
                np.matmul(self._lowpass, inputs, out=outputs)
                signal, spare = spare, signal
        if n_bands > levels:
            measure(levels, signal[:period])
        return np.array([power, np.sqrt(peaks.reshape(-1, self._fold, width).max(axis=1))])


def _toeplitz(taps: list[float]) -> Floats:
    rows = [np.pad(taps, (i, BLOCK - 1 - i)) for i in range(BLOCK)]
    return np.array(rows, np.float32)


def _repeat(signal: Floats, period: int) -> None:
    """Fill the rest with copies of the first `period` rows."""
    for start in range(period, len(signal), period):
        part = signal[start : start + period]
        part[:] = signal[: len(part)]

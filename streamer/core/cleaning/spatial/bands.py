"""Wavelet bands that add up to the signal, and the gains that the stages apply to them."""

import math

import numpy as np
import pywt
from scipy import fft, linalg, ndimage
from scipy.linalg import lapack

from streamer.base.arrays import TINY, Floats
from streamer.core.dsp.swt import SHORT, WAVELET

EDGES_HZ = (2, 4, 8, 16, 32)  # the paper's bands at 128 Hz, kept at every rate
SLOW, THETA, RHYTHMS, BETA, FAST = slice(0, 3), 2, slice(3, 5), 4, 5
WITNESSES = [0, 1, 2, FAST]  # the bands that may open a gate
MEANS = 6  # beside the thin bands: the mean of each stride, which has no filter's edge in it
THIN_HZ = 32  # enough samples for the slow bands, and for any band's covariance
RECENT_S = 0.4  # the time constant of the evidence for an artefact
KEEP_RATIO = 2.0  # the garrote's squared threshold, over the power at rest
LOCALISED = 0.6  # an event with this share of its power on one electrode is that electrode's
EDGE_S, EDGE_PAST_S = 0.06, 0.25
MUSCLE_LEVEL = 4.0  # its spectral density, over that of EEG at 10 Hz


class Bands:
    """Each band is SWT analysis followed by synthesis, on the mirrored window: hence a DCT.

    Most of the work is done on *thin* signals, which keep about 32 samples a second.
    """

    def __init__(self, n_samples: int, sfreq: float) -> None:
        self.n_samples, self.sfreq = n_samples, sfreq
        hz = np.arange(n_samples) * sfreq / (2 * n_samples)
        angles = np.minimum(np.pi, np.outer(np.pi / 2 / np.array(EDGES_HZ), hz))
        below = np.abs(np.polyval(pywt.Wavelet(WAVELET).dec_lo, np.exp(1j * angles))) ** 2 / 2
        self.gains: Floats = np.diff(below, axis=0, prepend=0, append=1).astype(np.float32)
        self.recent = _weights_to_the_present(n_samples, sfreq)

        self._edge = _edge_filter(hz, self.gains[BETA:].sum(axis=0), sfreq)
        self.stride = round(sfreq / THIN_HZ)
        self.thin_hz, self.n_thin = sfreq / self.stride, n_samples // self.stride
        self._first = n_samples - self.n_thin * self.stride
        self.thin = slice(self._first + self.stride - 1, None, self.stride)
        self.recent_thin = _weights_to_the_present(self.n_thin, self.thin_hz)
        self._matrices: Floats | None = None
        self._quick: Floats | None = None
        self._smoothers: dict[float, Floats] = {}
        if n_samples <= SHORT:
            self._matrices, self._quick = (
                self.split(np.eye(n_samples)),
                self.quick(np.eye(n_samples)),
            )
        picks = np.zeros((self.n_thin, n_samples))
        picks[np.arange(self.n_thin), np.arange(n_samples)[self.thin]] = 1
        means = np.zeros((n_samples, self.n_thin), np.float32)
        means[self._first :] = np.repeat(np.eye(self.n_thin), self.stride, 0) / self.stride
        self._from_means = _smoothest_with_means(means)
        # The filters are symmetric, so filtering an impulse gives one output sample's weights.
        self._thinning = np.ascontiguousarray(np.concatenate([self.split(picks).mT, means[None]]))
        self._watching = np.hstack(list(self._thinning[[*WITNESSES, MEANS]]))

    def split(self, window: Floats, bands: slice = slice(None)) -> Floats:
        """(channels, n) to (bands, channels, n), in float32."""
        window = window.astype(np.float32, copy=False)
        if self._matrices is not None:
            return window @ self._matrices[bands]
        spectrum = fft.dct(window)
        parts: Floats = fft.idct(spectrum * self.gains[bands, None], overwrite_x=True)
        return parts

    def split_each(self, rows: Floats) -> Floats:
        """(bands, n) to the same: each row keeps its own band."""
        if self._matrices is not None:
            return (rows[:, None] @ self._matrices)[:, 0]
        parts: Floats = fft.idct(fft.dct(rows) * self.gains, overwrite_x=True)
        return parts

    def quick(self, window: Floats) -> Floats:
        """Beta and fast. At the mirror muscle leaks into slower bands, so beta takes that in."""
        if self._quick is not None:
            return window @ self._quick
        parts, (past, edge) = self.split(window, slice(BETA, None)), self._edge.shape
        parts[0, :, -edge:] = window[:, -past:] @ self._edge - parts[1, :, -edge:]
        return parts

    def thinned(self, window: Floats) -> Floats:
        """`split(window)[..., thin]` and the means, for much less: (bands + 1, channels, thin)."""
        return np.asarray(window @ self._thinning)

    def watched(self, window: Floats) -> Floats:
        """`thinned(window)[[*WITNESSES, MEANS]]`, for less again."""
        parts = (window @ self._watching).reshape(len(window), -1, self.n_thin)
        return np.ascontiguousarray(parts.swapaxes(0, 1))

    def means(self, window: Floats) -> Floats:
        return np.asarray(window @ self._thinning[MEANS])

    def from_means(self, means: Floats) -> Floats:
        return means @ self._from_means

    def smooth(self, power: Floats, span_s: float) -> Floats:
        if self._matrices is None:
            return moving_mean(power, span_s * self.sfreq)
        if span_s not in self._smoothers:
            impulses = np.eye(self.n_samples, dtype=np.float32)
            self._smoothers[span_s] = moving_mean(impulses, span_s * self.sfreq)
        return power @ self._smoothers[span_s]


def moving_mean(power: Floats, length: float) -> Floats:
    local: Floats = ndimage.uniform_filter1d(power, int(length) | 1, output=np.empty_like(power))
    return local


def gate(ratio: Floats, limit: float) -> Floats:
    """0 up to half the limit, rising to 1 at the limit."""
    scaled: Floats = ratio * (2 / limit)
    np.subtract(scaled, 1, out=scaled).clip(0, 1, out=scaled)
    return scaled


def opening(ratio: float, limit: float) -> float:
    """`gate` for one number."""
    return min(max(2 * ratio / limit - 1, 0.0), 1.0)


def artefact_share(ratio: Floats) -> Floats:
    """The non-negative garrote as a gain, from a power over the power at rest."""
    return 1 - KEEP_RATIO / np.maximum(ratio, KEEP_RATIO)


def unit(vector: Floats) -> Floats:
    return vector * (1 / (math.sqrt(vector @ vector) + TINY))


def solve_positive(matrix: Floats, right: Floats) -> Floats:
    """`np.linalg.solve` for a positive definite matrix, with a fraction of its overhead."""
    _, solution, failed = lapack.dposv(matrix, right)
    return np.asarray(np.linalg.lstsq(matrix, right)[0] if failed else solution)


def _weights_to_the_present(count: int, rate_hz: float) -> Floats:
    recent = np.exp(np.arange(1 - count, 1) / (RECENT_S * rate_hz))
    weights: Floats = (recent / recent.sum()).astype(np.float32)
    return weights


def _edge_filter(hz: Floats, share: Floats, sfreq: float) -> Floats:
    """(past, edge): the Wiener estimate of `share` of a muscle burst, with no mirror."""
    past, edge = (min(round(seconds * sfreq), len(hz)) for seconds in (EDGE_PAST_S, EDGE_S))
    density = (10 / np.hypot(hz, 1)) ** 1.5 * (1 - share) + MUSCLE_LEVEL * share
    part, whole = (
        linalg.toeplitz(np.fft.irfft(density * gain, 2 * len(hz))[:past]) for gain in (share, 1)
    )
    weights: Floats = np.linalg.solve(whole, part[:, -edge:]).astype(np.float32)
    return weights


def _smoothest_with_means(means: Floats) -> Floats:
    """(thin, n): the cubic spline that has the given means."""
    n, count = means.shape
    centres, samples = np.arange(n) @ means / n, np.arange(n) / n
    basis = np.vstack([np.abs(samples - centres[:, None]) ** 3, np.ones(n), samples])
    ends = np.vstack([np.ones(count), centres])
    system = np.hstack([basis @ means, np.vstack([ends.T, np.zeros((2, 2))])])
    spline: Floats = np.linalg.solve(system, basis)[:count].astype(np.float32)
    return spline

"""Finding narrow spectral lines."""

from functools import cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from streamer.base.arrays import Floats

MEMORY_WINDOWS = 8
FEWEST_WINDOWS = 4
FIRST_PROMINENCE = 150.0  # one window's spectrum is noisy, so it must show much more
PRESENT_SHARE = 0.4  # of the prominence needed, which the newest window must have by itself
LOWEST_HZ = 14.0  # alpha can be as narrow and as steady as a line
FLOOR_UV = 0.01
REACH = 7  # bins, on each side of a line, from which its surroundings are judged


class Line(NamedTuple):
    hz: float
    error_hz: float  # about three standard errors
    uv: float  # its amplitude on the channel where it stands out most
    channel: int
    prominence: float  # its power over that of the frequencies around it


def power_spectrum(window: Floats) -> Floats:
    """(channels, bins). A sine on a bin gives the square of its amplitude."""
    centred = (window - window.mean(axis=1, keepdims=True)).astype(np.float32)
    centred *= _taper(window.shape[1])
    power: Floats = np.square(np.abs(fft.rfft(centred)))
    return power


def needed_prominence(least: float, n_windows: int) -> float:
    return float(max(least, FIRST_PROMINENCE / max(n_windows, 1) ** 1.5))


class LineFinder:
    """Averages the logarithms of successive spectra, which one burst of muscle hardly moves."""

    def __init__(self, n_samples: int, sfreq: float) -> None:
        self._bin_hz = sfreq / n_samples
        self._mean: Floats = np.zeros((1, 1), np.float32)
        self._newest = self._mean
        self._count = 0

    def add(self, power: Floats) -> None:
        mirrored = np.concatenate([power, power[:, -2 : -2 - REACH : -1]], axis=1)  # at Nyquist
        self._newest = np.log(mirrored + FLOOR_UV**2)
        self._count = min(self._count + 1, MEMORY_WINDOWS)
        self._mean = self._mean + (self._newest - self._mean) / self._count

    def lines(self, least_prominence: float, least_uv: float) -> list[Line]:
        """Those that have lasted for some windows, and are still there."""
        if self._count < FEWEST_WINDOWS:
            return []
        needed, first = needed_prominence(least_prominence, self._count), self._first_bin
        rise = _rise(self._mean[:, first - REACH :])
        rise *= self._mean[:, first:-REACH] > 2 * np.log(least_uv)
        best = rise.max(axis=0)
        padded = np.r_[0, best, 0]
        peaks = np.flatnonzero(
            (best > np.log(needed)) & (best >= padded[:-2]) & (best > padded[2:])
        )
        found = (self._line(first + i, int(rise[:, i].argmax()), best[i]) for i in peaks.tolist())
        return [line for line, now in found if now > PRESENT_SHARE * needed]

    @property
    def _first_bin(self) -> int:
        return round(LOWEST_HZ / self._bin_hz)

    def _line(self, peak: int, channel: int, rise: float) -> tuple[Line, float]:
        """As the newest window has it, since mains wanders; and its prominence there."""
        around = self._newest[channel, peak - REACH : peak + REACH + 1]
        now = float(np.exp(_rise(around)[0]))
        below, at, above = np.exp(around[REACH - 1 : REACH + 2] / 2).tolist()
        shift = 2 * (above - below) / (below + 2 * at + above)  # exact under a Hann window
        size = at * float((1 - shift**2) / np.sinc(shift)) if abs(shift) < 1 else max(below, above)
        error_hz = 3 * self._bin_hz / now**0.5
        return Line(
            (peak + shift) * self._bin_hz, error_hz, size, channel, float(np.exp(rise))
        ), now


def _rise(levels: Floats) -> Floats:
    """How far each bin is above the higher of its two sides. `REACH` bins are lost at each end.

    A side is the lower of a near and a far pair of bins, since either may hold another line.
    """
    n, pairs = levels.shape[-1] - 2 * REACH, (levels[..., 1:] + levels[..., :-1]) / 2
    sides = np.minimum(pairs[..., 3:], pairs[..., :-3])
    rise: Floats = levels[..., REACH:-REACH] - np.maximum(sides[..., :n], sides[..., -n:])
    return rise


@cache
def _taper(n_samples: int) -> Floats:
    return (np.hanning(n_samples + 1)[:-1] * 4 / n_samples).astype(np.float32)

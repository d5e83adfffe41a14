"""The rate that a source really delivers, and the unit of its timestamps."""

import math
from collections import deque

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.limits import MAX_SFREQ, MIN_SFREQ

SECONDS_IN = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
USUAL_RATES = (
    100, 120, 125, 128, 160, 200, 220, 240, 250, 256, 300, 400, 500, 512, 600,
    1000, 1024, 1200, 2000, 2048, 2400, 4000, 4096, 5000, 8192, 10000, 16384,
)  # fmt: skip
SNAP_SHARE = 0.012
TOLERANCE = 0.05
JITTER_S = 0.25
MEMORY_S = 10.0


def stamp_period(stamps: Floats) -> float:
    """The time from one sample to the next, in the stamps' unit, despite bunches and holes."""
    stamps = stamps[np.isfinite(stamps)]
    lag = max(1, min(len(stamps) // 3, 2048))
    return float(np.median(stamps[lag:] - stamps[:-lag]) / lag) if len(stamps) > 1 else 0.0


def seconds_per_stamp(stamps: Floats, sfreq: float | None, setting: str) -> float:
    """Units differ a thousandfold, so even a rough idea of the rate tells them apart."""
    period = stamp_period(stamps)
    if setting != "auto" or period <= 0:
        return SECONDS_IN.get(setting, 1.0)
    expected = 1 / (sfreq or math.sqrt(MIN_SFREQ * MAX_SFREQ) / 4)
    return min(SECONDS_IN.values(), key=lambda unit: abs(math.log(period * unit / expected)))


def measure_rate(seconds: Floats) -> float:
    """The rate of these timestamps, rounded to a usual one if it is that close."""
    period = stamp_period(seconds)
    if period <= 0:
        raise StreamerError("The timestamps do not advance, so the rate is unknown. Set --sfreq.")
    usual = min(USUAL_RATES, key=lambda rate: abs(rate * period - 1))
    return float(usual) if abs(usual * period - 1) < SNAP_SHARE else round(1 / period, 2)


def rate_warning(declared: float, delivered: float) -> str:
    return (
        f"The source declares {declared:g} Hz but delivers {delivered:.0f} Hz, so clicks are off. "
        "Check its connection, or set --sfreq if the declared rate is wrong."
    )


class RateWatch:
    """Compares the samples counted with the time that has passed, leaving out holes."""

    def __init__(self, sfreq: float, gap_s: float) -> None:
        self._sfreq, self._gap_s = sfreq, gap_s
        self._history: deque[tuple[float, int]] = deque([(0.0, 0)])
        self._last: float | None = None

    def add(self, t: float, n_samples: int) -> None:
        """`n_samples` more have come by the time `t`."""
        last, self._last = self._last, t
        if last is None or t - last > self._gap_s + 2 * n_samples / self._sfreq:
            return
        elapsed, count = self._history[-1]
        self._history.append((elapsed + t - last, count + n_samples))
        while self._history[-1][1] - self._history[0][1] > MEMORY_S * self._sfreq:
            self._history.popleft()

    @property
    def rate(self) -> float | None:
        span, count = self._measured()
        return count / span if span > 0 else None

    @property
    def wrong_rate(self) -> float | None:
        """The rate, if jitter cannot explain how far it is from the declared one."""
        span, count = self._measured()
        return self.rate if abs(span - count / self._sfreq) > JITTER_S + TOLERANCE * span else None

    def _measured(self) -> tuple[float, int]:
        (start, first), (end, last) = self._history[0], self._history[-1]
        return end - start, last - first

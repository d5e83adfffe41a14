"""Finding mains hum, and where to notch it."""

from collections.abc import Sequence
from typing import Literal

import numpy as np
from scipy import fft

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.core.dsp.filters import NOTCH_WIDTH_HZ
from streamer.core.dsp.lines import (
    MEMORY_WINDOWS,
    Line,
    LineFinder,
    needed_prominence,
    power_spectrum,
)
from streamer.core.dsp.robust import median

MAINS_HZ = (50.0, 60.0)
MIN_PROMINENCE = 10.0  # power over the neighbouring frequencies, once the memory is full
MIN_UV = 0.1
ALWAYS_NOTCHED = 3  # multiples of the mains frequency; the others only once they stand out
MOST_NOTCHES = 100
OFF_NOMINAL = 0.005  # as a share, by the grid's fault or that of the amplifier's clock
MOST_OFF_HZ = 3.0
CLEAR_HZ = 0.1  # a line whose frequency is known this well is followed at once
WANDER_HZ = 0.003  # of the fundamental, within a window
# An alias can fall anywhere, so it is notched only clear of the EEG's rhythms.
LOWEST_ALIAS_HZ, ALIASED_ORDERS = 45.0, 9


class Mains:
    """Takes raw signal, a second at a time. A notch, once needed, stays and follows its line."""

    def __init__(self, setting: Literal["auto"] | float, sfreq: float) -> None:
        if setting != "auto" and setting >= sfreq / 2:
            raise StreamerError(
                f"A {setting:g} Hz notch needs a rate above {2 * setting:g} Hz, and this signal "
                f"has {sfreq:g} Hz. Pass --notch 0 or --notch auto."
            )
        self._sfreq, self._setting = sfreq, setting
        self._meter, self._finder = _HumMeter(round(sfreq), sfreq), LineFinder(round(sfreq), sfreq)
        self.nominal_hz = 0.0
        self.is_certain = False  # told, or seen at its fundamental and not only in harmonics
        self.notches_hz: tuple[float, ...] = ()
        self.hum_uv: Floats = np.zeros(1)  # on each channel, at 50 or 60 Hz
        self._seen_at: dict[int, float] = {}  # by notch: its line a second ago, if that was off it
        if setting != "auto" and setting:
            self._settle_on(setting)

    def start_from(self, other: "Mains") -> None:
        self.nominal_hz, self.is_certain = other.nominal_hz, other.is_certain
        self.notches_hz = other.notches_hz

    def add(self, second: Floats) -> None:
        power = power_spectrum(second)
        found, self.hum_uv = self._meter.strongest(power)
        if not self._setting:
            return
        self._finder.add(power)
        lines = self._finder.lines(MIN_PROMINENCE, MIN_UV)
        if found and (not self.is_certain or self._was_mistaken(found, lines)):
            self._settle_on(found)
        seen_before, self._seen_at = self._seen_at, {}
        candidates = [self.nominal_hz] if self.is_certain else MAINS_HZ
        families = {hz: harmonics(lines, hz, self._sfreq) for hz in candidates if lines}
        best = max(families, key=lambda hz: sum(line.uv for line in families[hz]), default=0.0)
        for line in families.get(best, ()):
            self.nominal_hz = best
            self._notch(line, seen_before)

    def _was_mistaken(self, found_hz: float, lines: Sequence[Line]) -> bool:
        """A burst of muscle can pass for hum, and a baseline can come from another country."""
        theirs, ours = (
            any(abs(line.hz - hz) < 1 for line in lines) for hz in (found_hz, self.nominal_hz)
        )
        return self._setting == "auto" and theirs and not ours

    def _settle_on(self, hz: float) -> None:
        self.nominal_hz, self.is_certain = hz, True
        multiples = [hz * order for order in range(1, ALWAYS_NOTCHED + 1)]
        self.notches_hz += tuple(
            hz for hz in multiples if hz < self._sfreq / 2 and self._notch_near(hz) is None
        )

    def _notch(self, line: Line, seen_before: dict[int, float]) -> None:
        nyquist, notches = self._sfreq / 2, list(self.notches_hz)
        # So close to half the rate, a line cannot be told from its mirror image.
        hz = nyquist if nyquist - line.hz < NOTCH_WIDTH_HZ / 2 else line.hz
        if (near := self._notch_near(hz)) is None:
            notches.append(hz)
        elif abs(notches[near] - hz) > line.error_hz and nyquist not in (hz, notches[near]):
            self._seen_at[near] = hz
            # For a faint line, it moves only as far as two seconds agree.
            before = hz if line.error_hz < CLEAR_HZ else seen_before.get(near, notches[near])
            notches[near] = sorted([notches[near], hz, before])[1]
        self.notches_hz = tuple(notches[:MOST_NOTCHES])

    def _notch_near(self, hz: float) -> int | None:
        distances = [abs(notch - hz) for notch in self.notches_hz]
        nearest = min(distances, default=np.inf)
        return distances.index(nearest) if nearest <= NOTCH_WIDTH_HZ / 2 else None


def harmonics(lines: Sequence[Line], nominal_hz: float, sfreq: float) -> list[Line]:
    """The lines at multiples of one frequency near this. Each narrows the search for the next."""
    found: list[Line] = []
    mains_hz, doubt_hz = nominal_hz, OFF_NOMINAL * nominal_hz
    for order in range(1, min(MOST_NOTCHES, max(ALIASED_ORDERS, int(sfreq / nominal_hz))) + 1):
        hz, reach_hz = order * mains_hz, min(order * doubt_hz, MOST_OFF_HZ)
        is_aliased, seen_hz = hz - reach_hz > sfreq / 2, abs(hz - round(hz / sfreq) * sfreq)
        if is_aliased and not (found and seen_hz >= LOWEST_ALIAS_HZ and reach_hz < 1):
            continue
        near = [x for x in lines if abs(x.hz - seen_hz) <= reach_hz + min(x.error_hz, 0.5)]
        if line := max((x for x in near if x not in found), key=lambda x: x.uv, default=None):
            found.append(line)
            narrower_hz = line.error_hz / order + WANDER_HZ
            if narrower_hz < doubt_hz and hz + reach_hz + NOTCH_WIDTH_HZ < sfreq / 2:
                mains_hz, doubt_hz = line.hz / order, narrower_hz
    return found


class _HumMeter:
    """Averages successive spectra around 50 and 60 Hz. Strong hum shows in the first."""

    def __init__(self, n_samples: int, sfreq: float) -> None:
        self._candidates = [hz for hz in MAINS_HZ if hz < sfreq / 2]
        distances = [np.abs(fft.rfftfreq(n_samples, 1 / sfreq) - hz) for hz in self._candidates]
        # Each is the line's own bin, and then those around it.
        self._bins = [np.r_[d.argmin(), np.flatnonzero((d > 2.5) & (d < 8.5))] for d in distances]
        self._power = [np.zeros((1, len(bins))) for bins in self._bins]
        self._count = 0

    def strongest(self, power: Floats) -> tuple[float, Floats]:
        """The frequency with the most hum, or 0; and each channel's amplitude, or 0."""
        self._count = min(self._count + 1, MEMORY_WINDOWS)
        needed = needed_prominence(MIN_PROMINENCE, self._count)
        best_hz, best_uv = 0.0, np.zeros(len(power))
        for i, hz in enumerate(self._candidates):
            mean = self._power[i] + (power[:, self._bins[i]] - self._power[i]) / self._count
            self._power[i], line = mean, mean[:, 0]
            uv = np.where(line > needed * median(mean[:, 1:]) + MIN_UV**2, np.sqrt(line), 0)
            if uv.max() > best_uv.max():
                best_hz, best_uv = hz, uv
        return best_hz, best_uv

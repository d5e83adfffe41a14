"""Is a narrow line left in the output?"""

from collections.abc import Sequence

import numpy as np

from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.checks.check import CheckedHop
from streamer.core.dsp.lines import Line, LineFinder, power_spectrum
from streamer.core.dsp.mains import MAINS_HZ, OFF_NOMINAL
from streamer.core.dsp.windows import Seconds

MIN_PROMINENCE, MIN_UV = 20.0, 1.0
START_S = 4.5  # the notches are set by then; the half keeps us out of the hop that reviews them
LASTING_S = 4  # to raise the warning, and to end it
SAME_HZ = 1.0


class LineCheck:
    def __init__(self, settings: Settings, labels: Sequence[str], sfreq: float) -> None:
        self._notch, self._labels = settings.notch, labels
        self._seconds, self._finder = Seconds(sfreq), LineFinder(round(sfreq), sfreq)
        self._to_skip = START_S * sfreq
        self._bad = np.zeros(len(labels), bool)
        self._ages: dict[Line, int] = {}  # in seconds, of the newest lines
        self._clear_for_s = 0
        self.finding: str | None = None

    def add(self, hop: CheckedHop) -> None:
        if self._to_skip > 0:
            self._to_skip -= hop.clean.shape[1]
            return
        self._bad |= hop.bad_channels
        self._seconds.add(hop.clean)
        if (second := self._seconds.take()) is None:
            return
        power = power_spectrum(second)
        power[self._bad] = 0  # clipping makes lines of its own
        self._bad[:] = False
        self._finder.add(power)
        lines = self._finder.lines(MIN_PROMINENCE, MIN_UV)
        self._ages = {line: self._age_of(line) + 1 for line in lines}
        lasting = [line for line, age in self._ages.items() if age >= LASTING_S]
        self._clear_for_s = 0 if lasting else self._clear_for_s + 1
        if lasting:
            self.finding = self._describe(max(lasting, key=lambda x: x.uv), len(lasting) - 1)
        elif self._clear_for_s >= (2 * LASTING_S if lines else LASTING_S):
            self.finding = None

    def _age_of(self, line: Line) -> int:
        ages = (age for old, age in self._ages.items() if abs(old.hz - line.hz) < SAME_HZ)
        return max(ages, default=0)

    def _describe(self, line: Line, others: int) -> str:
        size = f"{line.uv:.{0 if line.uv >= 10 else 1}f} µV on {self._labels[line.channel]}"
        more = f", with {others} weaker {'one' if others == 1 else 'ones'}" if others else ""
        return f"A narrow line remains at {line.hz:.1f} Hz, of {size}{more}. {self._remedy(line)}"

    def _remedy(self, line: Line) -> str:
        orders = {hz: round(line.hz / hz) for hz in MAINS_HZ}
        mains = [
            hz
            for hz, order in orders.items()
            if order
            and abs(line.hz - order * hz) <= OFF_NOMINAL * line.hz + min(line.error_hz, 0.5)
        ]
        if mains and self._notch not in ("auto", *mains):
            return f"It looks like {mains[0]:g} Hz mains hum, which --notch auto removes."
        return (
            "If it is the response to a flickering or repeating stimulus, such as an SSVEP, all is "
            "well. Otherwise it is interference: check the electrodes' contact, and move cables "
            "and devices away."
        )

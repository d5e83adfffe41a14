"""Does a stimulator pulse, so that a response may be removed along with its artefact?"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamer.cleaning.checks.check import CheckedHop
from streamer.common.arrays import Floats
from streamer.settings.pipeline import Settings

KINK_S = 0.003  # a pulse bends the signal within this time, and a blink does not
LEAST_UV, RATIO, USUAL_S = 50.0, 3.0, 4.0  # a kink's size; over the channel's usual largest
HUGE_UV = 1000.0  # no muscle is this large, so it need not stand alone
BRIEF_S = 0.26  # a muscle's burst goes on for longer
ONE_ELECTRODE, LIKENESS = 0.9, 0.9  # a pop's share of the power; the correlation of two pulses
REPEATS, REMEMBERED_S, KEPT = 3, 60.0, 32


class _Pulse(NamedTuple):
    t: float
    pattern: Floats  # the kink's size on each channel


class PulseCheck:
    """A pulse is a sudden, brief kink that comes again and again on the same channels."""

    def __init__(self, settings: Settings, labels: Sequence[str], sfreq: float) -> None:
        self._is_cleaning, self._labels, self._sfreq = bool(settings.methods), labels, sfreq
        self._lag = max(1, round(KINK_S * sfreq))
        self._tail: Floats = np.zeros((len(labels), 0))
        self._usual: Floats | None = None
        self._t = 0.0
        self._rising: _Pulse | None = None  # of a disturbance that has not yet ended
        self._pulses: deque[_Pulse] = deque(maxlen=KEPT)
        self._recurring: _Pulse | None = None

    @property
    def finding(self) -> str | None:
        if not self._recurring or self._t - self._recurring.t > REMEMBERED_S:
            return None
        channel = self._labels[int(self._recurring.pattern.argmax())]
        return (
            f"Sudden pulses keep coming, as from a stimulator, and are largest on {channel}. A "
            "brain response within half a second of each may be removed along with it. To study "
            "such responses, use --method none."
        )

    def add(self, hop: CheckedHop) -> None:
        if not self._is_cleaning:
            return
        hop_s, lag = hop.filtered.shape[1] / self._sfreq, self._lag
        self._t += hop_s
        signal = hop.filtered if hop.after_gap else np.hstack([self._tail, hop.filtered])
        self._tail = signal[:, -2 * lag :]
        if signal.shape[1] <= 2 * lag:
            return
        slopes = signal[:, lag:] - signal[:, :-lag]
        kinks = np.abs(slopes[:, lag:] - slopes[:, :-lag]).max(axis=1)
        usual = kinks if self._usual is None else self._usual
        self._usual = usual + min(hop_s / USUAL_S, 1) * (np.minimum(kinks, 2 * usual + 1) - usual)
        if (kinks > np.maximum(RATIO * usual, LEAST_UV)).any():
            self._follow(_Pulse(self._t, np.maximum(kinks - usual, 0)))
        elif rising := self._rising:
            self._rising = None
            if self._t - hop_s - rising.t < BRIEF_S:
                self._count(rising)

    def _follow(self, pulse: _Pulse) -> None:
        if pulse.pattern.max() > HUGE_UV:
            self._rising = None
            if not self._pulses or pulse.t - self._pulses[-1].t > BRIEF_S:
                self._count(pulse)
        elif not self._rising:
            self._rising = pulse
        else:
            self._rising = _Pulse(self._rising.t, np.maximum(self._rising.pattern, pulse.pattern))

    def _count(self, pulse: _Pulse) -> None:
        pattern = pulse.pattern / np.linalg.norm(pulse.pattern)
        if len(pattern) > 2 and pattern.max() ** 2 > ONE_ELECTRODE and pulse.pattern.max() < HUGE_UV:
            return
        self._pulses.append(pulse := _Pulse(pulse.t, pattern))
        recent = [old for old in self._pulses if pulse.t - old.t < REMEMBERED_S]
        if sum(old.pattern @ pattern > LIKENESS for old in recent) >= REPEATS:
            self._recurring = pulse

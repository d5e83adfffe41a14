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
STEP_S, LEAST_STEP_UV = 0.025, 40.0  # the level changes over this time, which muscle's does not
SUDDEN = 1.1  # the step over the kink; on a blink's flank it is far more
OWN_SHARE = 0.6  # of the largest step, on the channel with the largest kink
CALM_S, CALM_SHARE = 0.08, 0.5  # nor does it come out of calm: of the kink's size, just before
ONE_ELECTRODE, POP_UV = 0.9, 500.0  # a pop has this share of its power on one, and is no larger
MOST_DIFFERENCE = 0.3  # between the steps of two pulses, over their size
REPEATS, REMEMBERED_S, KEPT = 3, 60.0, 32


class _Pulse(NamedTuple):
    t: float
    step: Floats  # on each channel


class PulseCheck:
    """A pulse is a sudden step that comes again and again, alike on every channel."""

    def __init__(self, settings: Settings, labels: Sequence[str], sfreq: float) -> None:
        self._is_cleaning, self._labels, self._sfreq = bool(settings.methods), labels, sfreq
        self._lag, self._n_step, self._n_calm = (
            max(1, round(seconds * sfreq)) for seconds in (KINK_S, STEP_S, CALM_S)
        )
        self._tail: Floats = np.zeros((len(labels), 0))
        self._usual: Floats | None = None
        self._t = 0.0
        self._pulses: deque[_Pulse] = deque(maxlen=KEPT)
        self._recurring: _Pulse | None = None

    @property
    def finding(self) -> str | None:
        if not self._recurring or self._t - self._recurring.t > REMEMBERED_S:
            return None
        channel = self._labels[int(np.abs(self._recurring.step).argmax())]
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
        first = self._n_calm + 2 * lag  # a pulse is looked for once it has samples on both sides
        self._tail = signal[:, -(first + self._n_step) :]
        if signal.shape[1] <= first + self._n_step:
            return
        kinks = _kinks(signal[:, self._n_calm : -self._n_step], lag)
        largest = kinks.max(axis=1)
        usual = largest if self._usual is None else self._usual
        weight = min(hop_s / min(self._t, USUAL_S), 1)
        self._usual = usual + weight * (np.minimum(largest, 2 * usual + 1) - usual)
        if (stands_out := largest > np.maximum(RATIO * usual, LEAST_UV)).any():
            channel = int((largest * stands_out).argmax())
            onset = first + int((kinks[channel] > CALM_SHARE * largest[channel]).argmax())
            before = _kinks(signal[channel, onset - first : onset], lag)
            if before.max() <= CALM_SHARE * largest[channel]:
                around = signal[:, onset - self._n_step - lag : onset + self._n_step]
                step = around[:, -self._n_step :].mean(1) - around[:, : self._n_step].mean(1)
                size = np.abs(step).max()
                if OWN_SHARE * size < abs(step[channel]) and size < SUDDEN * largest[channel]:
                    self._count(step)

    def _count(self, step: Floats) -> None:
        size, length = np.abs(step).max(), np.linalg.norm(step)
        is_pop = len(step) > 2 and size**2 > ONE_ELECTRODE * length**2 and size < POP_UV
        if size < LEAST_STEP_UV or is_pop:
            return
        self._pulses.append(pulse := _Pulse(self._t, step))
        recent = np.array([old.step for old in self._pulses if pulse.t - old.t < REMEMBERED_S])
        if np.sum(np.linalg.norm(recent - step, axis=1) < MOST_DIFFERENCE * length) >= REPEATS:
            self._recurring = pulse


def _kinks(signal: Floats, lag: int) -> Floats:
    slopes = signal[..., lag:] - signal[..., :-lag]
    return np.asarray(np.abs(slopes[..., lag:] - slopes[..., :-lag]))

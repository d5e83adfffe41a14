"""Does a stimulator pulse, so that a response may be removed along with its artefact?"""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.checks.check import CheckedHop

KINK_S = 0.003  # a pulse bends the signal within this time, and a blink does not
LEAST_UV, RATIO, USUAL_S = 50.0, 3.0, 4.0  # a kink's size; over the channel's usual largest
CALM_S, CALM_SHARE = 0.08, 0.5  # muscle has kinks of this share of its size just before
STEP_S, LEAST_STEP_UV = 0.025, 40.0  # a pulse moves the mean level over this time
SUDDEN = 1.1  # that step over the kink; on a blink's flank it is far more
POP_UV = 500.0  # a smaller step must also pass these tests:
OWN_SHARE = 0.6  # the channel with the kink has this share of the largest step,
ONE_ELECTRODE = 0.9  # no one electrode has this share of the power,
STEPS_AFTER, FADED = 4, 0.4  # and unlike a saccade's, it fades to this share in so many STEP_S
LIKENESS, SIZE_RANGE = 0.96, 1.6  # of two pulses' steps: their correlation, and their ratio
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
        hop_s = hop.filtered.shape[1] / self._sfreq
        self._t += hop_s
        signal = hop.filtered if hop.after_gap else np.hstack([self._tail, hop.filtered])
        # A pulse is looked for once it has enough samples on both sides.
        first, after = self._n_calm + 2 * self._lag, STEPS_AFTER * self._n_step
        self._tail = signal[:, -(first + after) :]
        if signal.shape[1] <= first + after:
            return
        kinks = _kinks(signal[:, self._n_calm : -after], self._lag)
        largest = kinks.max(axis=1)
        usual = largest if self._usual is None else self._usual
        weight = min(hop_s / min(self._t, USUAL_S), 1)
        self._usual = usual + weight * (np.minimum(largest, 2 * usual + 1) - usual)
        if (stands_out := largest > np.maximum(RATIO * usual, LEAST_UV)).any():
            channel = int((largest * stands_out).argmax())
            onset = first + int((kinks[channel] > CALM_SHARE * largest[channel]).argmax())
            around = signal[:, onset - first : onset + after]
            if (step := self._step_of_pulse(around, channel, largest[channel])) is not None:
                self._count(step)

    def _step_of_pulse(self, around: Floats, channel: int, kink: float) -> Floats | None:
        """Each channel's step, unless the kink is part of something else."""
        before, after = np.split(around, [-STEPS_AFTER * self._n_step], axis=1)
        level = before[:, -self._n_step - self._lag : -self._lag].mean(axis=1)
        step, *_, later = after.reshape(len(after), STEPS_AFTER, -1).mean(axis=2).T - level
        size = np.abs(step).max()
        if _kinks(before[channel], self._lag).max() > CALM_SHARE * kink or size > SUDDEN * kink:
            return None
        if size > POP_UV:
            return np.asarray(step)
        is_pop = len(step) > 2 and size**2 > ONE_ELECTRODE * (step @ step)
        is_own = abs(step[channel]) > max(OWN_SHARE * size, LEAST_STEP_UV)
        return step if is_own and not is_pop and later @ step < FADED * (step @ step) else None

    def _count(self, step: Floats) -> None:
        self._pulses.append(pulse := _Pulse(self._t, step))
        recent = np.array([old.step for old in self._pulses if pulse.t - old.t < REMEMBERED_S])
        lengths, length = np.linalg.norm(recent, axis=1), np.linalg.norm(step)
        is_alike = np.abs(recent @ step) > LIKENESS * lengths * length  # polarity may alternate
        is_alike &= np.abs(np.log(lengths / length)) < np.log(SIZE_RANGE)
        # Among many twitches, a few small ones are alike by chance.
        if is_alike.sum() >= REPEATS and (np.abs(step).max() > POP_UV or is_alike.mean() > 0.5):
            self._recurring = pulse


def _kinks(signal: Floats, lag: int) -> Floats:
    slopes = signal[..., lag:] - signal[..., :-lag]
    return np.asarray(np.abs(slopes[..., lag:] - slopes[..., :-lag]))

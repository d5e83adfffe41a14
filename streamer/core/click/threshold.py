"""The one rule from scores to clicks. The decoder, training and every measurement run it."""

import math
from typing import NamedTuple, Self

from streamer.base.arrays import Floats
from streamer.core.click.calm_level import CalmLevel
from streamer.core.click.drift import Drift, Usual
from streamer.core.click.switch import Switch
from streamer.core.decoding.model import Model

GATE_MEMORY_S, FIRST_GATE_MEMORY_S = 30.0, 5.0
LEAST_SHARE = 1 / 6  # or a gate that was shut for long would open on a burst of clicks
OVERHANG_S = 0.25  # a score that passed the threshold this long before the gate opened clicks too


class Calibration(NamedTuple):
    curve: Floats  # rows of (false clicks a minute, threshold), for an open gate and no drift
    step_s: float
    usual: Usual | None  # models of earlier releases have none
    follows_idle: bool = False  # some of those follow a level

    @classmethod
    def of(cls, model: Model) -> Self:
        given = model.parameters
        usual = Usual(**given["usual"]) if "usual" in given else None
        if usual and not (usual.change > 0 and math.isfinite(sum(usual))):
            raise ValueError("the scores' usual level or change is impossible")
        return cls(model.arrays["curve"], given["step_s"], usual, bool(given.get("follows_idle")))

    def threshold_at(self, per_min: float) -> float:
        row = int(self.curve[:, 0].searchsorted(per_min + 1e-9, "right")) - 1
        return float(self.curve[max(row, 0), 1])


class Clicker:
    """It allows `per_min` false clicks that get through the gate.

    A shut gate cannot click, so the less it is open, the lower the threshold (Yong et al. 2012).
    """

    def __init__(self, calibration: Calibration, per_min: float) -> None:
        self._calibration, self.per_min = calibration, per_min
        self._switch = Switch(calibration.step_s)
        usual, step_s = calibration.usual, calibration.step_s
        self._drift = Drift(usual, step_s) if usual else CalmLevel(step_s)
        self._share, self._memory_s, self._shut_s = 1.0, FIRST_GATE_MEMORY_S, math.inf

    @property
    def threshold(self) -> float:
        """For the next step."""
        height = self._calibration.threshold_at(self.per_min / max(self._share, LEAST_SHARE))
        return self._drift.level + self._drift.spread * height

    def height_of(self, score: float) -> float:
        """The value in the curve that the next score would just reach."""
        return (score - self._drift.level) / self._drift.spread

    def step(self, score: float, gate: bool = True, is_blocked: bool = False) -> bool:
        clicks = self._switch.step(score > self.threshold, gate and not is_blocked)
        if not is_blocked:
            self._follow(score, gate)
        return clicks

    def _follow(self, score: float, gate: bool) -> None:
        step_s = self._calibration.step_s
        self._shut_s = 0.0 if gate else self._shut_s + step_s
        self._memory_s = min(self._memory_s + step_s, GATE_MEMORY_S)
        self._share += ((self._shut_s <= OVERHANG_S) - self._share) * step_s / self._memory_s
        if self._calibration.usual or self._calibration.follows_idle:
            self._drift.follow(score)

"""One guided recording: rest, then movements. The samples' times drive it, with no I/O.

A light moves over a keyboard, and the eyes follow it as they will when typing. It stays on some
keys. With cues it says Move there, or else Wait: a sham, which looks alike and asks for nothing.
It ends with idle time, in which the light goes on with no cue, so that the threshold also knows
scores that follow no movement.
"""

import math
import random
from typing import Literal

from streamer.aid.keyboard.layouts import QWERTY
from streamer.base.events import SHAM_MARKER, Marker

CUE_S, STAY_S = 1.5, 2.5
GLANCE_S, MOST_GLANCES = (0.4, 0.7), 2  # between two stays, so that the next cannot be foreseen
CUE_SHARE = 0.7  # of the stays that do not follow a cue
MIN_APART_S = 3.0  # closer movements would leave no rest to learn from
TAIL_S = 3.5
IDLE_RESTS, IDLE_MARKER = 2, "idle"  # the idle time is twice as long as the rest
SPOTS = "".join(QWERTY)


class Lesson:
    """`style` is `switch` for self-paced movements, or `cue` for attempts on a signal."""

    def __init__(self, style: str, wanted: int, rest_s: float, seed: int | None = None) -> None:
        self.style, self.wanted, self._rest_s = style, wanted, rest_s
        self.count, self.spot = 0, ""
        self._random = random.Random(seed)
        self._start = self._now = math.nan
        self._last = -math.inf
        self._next_jump, self._glances = math.inf, MOST_GLANCES
        self._shown = Marker(-math.inf, "cue")
        self._idle: Marker | None = None

    @property
    def rest_progress(self) -> float:
        return 0.0 if math.isnan(self._now) else min((self._now - self._start) / self._rest_s, 1.0)

    @property
    def idle_progress(self) -> float | None:
        """None until the movements are over."""
        return min((self._now - self._idle.t) / self._idle.duration, 1.0) if self._idle else None

    @property
    def prompt(self) -> Literal["move", "wait", "ready", ""]:
        """What the lit key says. Ready invites a self-paced movement."""
        if self.style == "switch":
            is_rested = self.rest_progress == 1 and self._now - self._last >= MIN_APART_S
            return "ready" if is_rested and self.count < self.wanted else ""
        if self._now - self._shown.t < CUE_S:
            return "move" if self._shown.text == "cue" else "wait"
        return ""

    @property
    def spot_place(self) -> tuple[float, float] | None:
        """In shares of the screen, roughly."""
        row, column = divmod(SPOTS.index(self.spot), len(QWERTY[0]))
        return ((column + 0.5) / len(QWERTY[0]), (row + 1.5) / 5) if self.spot else None

    @property
    def finished(self) -> bool:
        return self.idle_progress == 1 and self._now - self._last > TAIL_S

    def advance(self, t: float) -> Marker | None:
        """Take the signal's time; return a cue, a sham or the idle marker if one is due."""
        if math.isnan(self._start):
            self._start, self._next_jump = t, t + self._rest_s
        self._now = t
        if not self._idle and self.count >= self.wanted and t - self._last > TAIL_S:
            self._idle = Marker(t, IDLE_MARKER, IDLE_RESTS * self._rest_s)
            return self._idle
        if t < self._next_jump:
            return None
        self.spot = self._random.choice(SPOTS.replace(self.spot, ""))
        if self._glances:
            self._glances, self._next_jump = self._glances - 1, t + self._random.uniform(*GLANCE_S)
            return None
        self._glances, self._next_jump = self._random.randint(0, MOST_GLANCES), t + STAY_S
        if self.style != "cue" or self.count >= self.wanted:
            return None
        is_cue = self._shown.text != "cue" and self._random.random() < CUE_SHARE
        self._shown = Marker(t, "cue" if is_cue else SHAM_MARKER, CUE_S)
        return self._counted(self._shown) if is_cue else self._shown

    def press(self, t: float) -> Marker | None:
        """Even an early press marks a real movement; only a switch's bounce is left out."""
        if self.style != "switch" or self.rest_progress < 1 or t - self._last < 1.0:
            return None
        return self._counted(Marker(t, "switch"))

    def _counted(self, marker: Marker) -> Marker:
        self.count, self._last = self.count + 1, marker.t
        return marker

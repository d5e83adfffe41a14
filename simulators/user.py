"""A virtual person who reads the screen, looks at keys, attempts movements and fixes mistakes."""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

import numpy as np

from simulators.amplifier import Amplifier
from simulators.shapes import LEAD_S

SCREEN_DEG = (46.0, 27.0)  # a 24-inch screen at 65 cm
BLINK_S, BLINKS_PER_MIN = 0.2, 10
AGAIN_S, LONGEST_LOOK_S = 3.0, 5.0  # in the fused mode
PATIENCE_S = 2.0  # from a movement until it is plain that it was missed
TEXT_AT = (0.3, 0.08)

Point = tuple[float, float]
Steps = Generator[float, None, None]  # yields how many seconds to wait


@dataclass(frozen=True)
class Screen:
    """What a person would see."""

    text: str = ""
    keys: tuple[tuple[str, Point], ...] = ()  # each label, and its centre on the screen
    dwell_s: float = 0.5
    needs_movement: bool = True
    task: str = "type"  # or rest, move-freely, move-now
    is_fused: bool = False  # so attempts begin as the gaze lands, and a long look selects anyway
    spot: Point | None = None  # where a lesson asks them to look


class VirtualUser:
    """Types a phrase of letters and spaces. Call `step` often.

    `press_switch` is for training, where movements are marked.
    """

    def __init__(
        self,
        amplifier: Amplifier,
        phrase: str,
        look: Callable[[], Screen],
        press_switch: Callable[[], None] = lambda: None,
        seed: int = 0,
    ) -> None:
        self._amplifier, self.phrase = amplifier, phrase
        self._look, self._press_switch = look, press_switch
        self._rng = np.random.default_rng(seed)
        self._point, self.attempts = TEXT_AT, 0
        self._plan: Iterator[float] = self._live()
        self._next_step = self._blink_end = 0.0
        self._next_blink = 2.0
        self._tried_undo = False

    @property
    def gaze(self) -> Point | None:
        """Where the eyes point, or None during a blink."""
        return None if self._amplifier.now < self._blink_end else self._point

    def has_typed(self, text: str) -> bool:
        return text.lower().strip() == self.phrase.lower()

    def follow(self, spot: Point) -> None:
        """A lesson has lit this place."""
        if spot != self._point:
            self._look_at(spot)
            self._amplifier.notice()

    def step(self) -> None:
        now = self._amplifier.now
        if now >= self._next_blink:
            self._amplifier.blink()
            self._blink_end = now + BLINK_S
            self._next_blink = now + 1 + self._rng.exponential(60 / BLINKS_PER_MIN - 1)
        if now >= self._next_step:
            self._next_step = now + next(self._plan)

    def _live(self) -> Steps:
        while True:
            screen = self._look()
            if screen.task == "move-freely":
                yield self._rng.uniform(1, 3)
                self._amplifier.move()
                yield LEAD_S
                self._press_switch()
                yield 2.0
            elif screen.task == "move-now":
                self._amplifier.move()
                yield 2.5
            elif screen.task == "type" and (key := self._next_key(screen)):
                yield from self._select(screen, key)
            else:
                self._look_at(screen.spot or TEXT_AT)
                yield 0.1

    def _select(self, screen: Screen, key: Point) -> Steps:
        for _ in range(self._rng.integers(0, 3)):  # reading the text, and searching
            glance = screen.keys[self._rng.integers(len(screen.keys))][1]
            self._look_at(TEXT_AT if self._rng.random() < 0.4 else glance)
            yield self._rng.uniform(0.2, 0.45)
        self._look_at(key)
        yield from (self._hold if screen.is_fused else self._dwell_and_click)(screen)

    def _hold(self, screen: Screen) -> Steps:
        started, attempted = self._amplifier.now, -math.inf
        while self._look() == screen and self._amplifier.now - started < LONGEST_LOOK_S:
            if screen.needs_movement and self._amplifier.now - attempted > AGAIN_S:
                self._amplifier.move()
                self.attempts, attempted = self.attempts + 1, self._amplifier.now
            yield 0.05
        if self._look() == screen:  # a still gaze selects no more
            self._look_at(TEXT_AT)
        yield 0.25

    def _dwell_and_click(self, screen: Screen) -> Steps:
        yield max(screen.dwell_s - LEAD_S, 0) + self._rng.uniform(0.1, 0.4)
        if self._look() != screen:
            return
        if screen.needs_movement:
            self._amplifier.move()
            self.attempts += 1
        started = self._amplifier.now
        while self._look() == screen and self._amplifier.now - started < LEAD_S + PATIENCE_S:
            yield 0.05
        if self._look() == screen and not screen.needs_movement:  # a still gaze selects no more
            self._look_at(TEXT_AT)
        yield 0.25  # seeing what happened
        if screen.needs_movement:  # a hand needs a moment between two movements
            self._look_at(TEXT_AT)
            yield max(started + 2.2 - self._amplifier.now, 0)

    def _next_key(self, screen: Screen) -> Point | None:
        keys = dict(screen.keys)
        typed, goal = screen.text.lower(), f"{self.phrase.lower()} "
        if self.has_typed(typed):
            wanted = []
        elif goal.startswith(typed):
            wanted, self._tried_undo = _keys_towards(typed, goal, list(keys)), False
        else:
            # A wrong word ends in a space, and goes with one Undo.
            is_word = typed.endswith(" ") and not goal.startswith(typed[:-1])
            wanted = ["Undo" if is_word and not self._tried_undo else "Delete"]
            self._tried_undo |= "Undo" in keys
        return next(
            (
                keys[label]
                for label in [*wanted, "Resume", "To the end", "Done", "Back"]
                if label in keys
            ),
            None,
        )

    def _look_at(self, point: Point) -> None:
        if point != self._point:
            right, down = np.subtract(point, self._point) * SCREEN_DEG
            self._amplifier.saccade(right, -down)
            self._point = point


_NOT_WORDS = {
    *"abcdefghijklmnopqrstuvwxyz",
    "Space",
    "Delete",
    "Undo",
    "Speak",
    "Phrases",
    "Menu",
    "Back",
    "Shift",
    "Edit",
    "Pause",
}


def _is_group(label: str) -> bool:
    return len(label) > 3 and label in "abcdefghijklmnopqrstuvwxyz"


def _keys_towards(typed: str, goal: str, labels: list[str]) -> list[str]:
    """The labels that bring the text nearer to the goal, best first."""
    word, letter = goal[typed.rfind(" ") + 1 :].partition(" ")[0], goal[len(typed)]
    offered = [label for label in labels if label.lower() == word and label not in _NOT_WORDS]
    groups = [label for label in labels if letter in label and _is_group(label)]
    return [*offered, "Space"] if letter == " " else [*offered, letter, *groups]

"""The fused mode: a key is selected once the odds that it is meant pass a bound.

Three kinds of evidence add up, in nats: which key the look is on, how long it has lasted, and how
much the EEG resembles an attempt that began with it. With no EEG, the first two remain.
"""

import math

from streamer.aid.fusion.brain_evidence import BrainEvidence
from streamer.aid.fusion.habit_learning import (
    KeyLook,
    Turn,
    caution_nats,
    correction_chance,
    learned,
)
from streamer.aid.fusion.habits import Habits
from streamer.aid.fusion.look_odds import LookOdds
from streamer.aid.fusion.pace import accepted_errors
from streamer.aid.keyboard.keyboard import Keyboard
from streamer.aid.keyboard.layouts import Key
from streamer.core.gaze.gate import GLANCE_S, GazeGate

SHORTEST_S, LONGEST_S = 0.6, 4.5  # no key is too quick to read, or out of reach
DESTRUCTIVE_NATS, DESTRUCTIVE_S = 0.7, 0.9  # more evidence, and a longer shortest look
CORRECTIONS = ("delete", "undo", "back")
STRANGER = Habits()


class Fusion:
    def __init__(self, keyboard: Keyboard, gate: GazeGate) -> None:
        self._keyboard, self._gate = keyboard, gate
        self.brain = BrainEvidence()
        self._looks: dict[float, KeyLook] = {}  # since the keys last changed, by their start
        self._selected_at = -math.inf
        self._unjudged: Turn | None = None

    def weigh(self, keys: list[Key]) -> None:
        """Call whenever the keys or the text have changed."""
        keyboard = self._keyboard
        # Other pages are read and not skimmed, so the habits of writing do not hold there.
        habits = keyboard.choices.habits if keyboard.is_writing else STRANGER
        self._odds = LookOdds(habits, keys, keyboard.chances(keys, correction_chance(habits)))
        self._accepted = accepted_errors(keyboard.choices.pace)
        self._bound = math.log(1 / self._accepted - 1) + caution_nats(habits)
        self._looks = {}

    def watch(self, key: Key, rested_s: float) -> None:
        self._looks[self._gate.look_began] = KeyLook(key.id, rested_s, self._lingers)

    def needed_s(self, key: Key) -> float:
        nats = self._bound - self.brain.nats(self._gate.look_began)
        is_destructive = key.is_destructive
        nats += DESTRUCTIVE_NATS * is_destructive
        seconds = self._odds.seconds_to(nats, key.id, self._lingers)
        return min(max(seconds, DESTRUCTIVE_S if is_destructive else SHORTEST_S), LONGEST_S)

    def selected(self, key: Key, t: float, by_look: bool) -> None:
        """Call before the key takes effect. Only a look in this mode teaches anything."""
        keyboard, is_correction = self._keyboard, key.action in CORRECTIONS
        if self._unjudged:
            keyboard.keep_habits(learned(keyboard.choices.habits, self._unjudged, is_correction))
        self._unjudged = None
        if by_look and keyboard.is_writing and not is_correction:
            self._unjudged = self._turn()
        self.brain.selected(self._gate.look_began)
        self._selected_at = t

    @property
    def _lingers(self) -> bool:
        return self._gate.look_began - self._selected_at < GLANCE_S

    def _turn(self) -> Turn:
        looks = list(self._looks.values())
        key_id, seconds, lingers = looks[-1]
        nats = self._odds.after(seconds, key_id, lingers) + self.brain.nats(self._gate.look_began)
        return Turn(looks, self._odds.places, 1 / (1 + math.exp(min(nats, 50))), self._accepted)

"""One selection after another, as a state machine with no clock: time is counted in flashes."""

from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from streamer.aid.keyboard.layouts import Key
from streamer.aid.speller.belief import AWAY_AFTER_SELECTING, AWAY_AT_FIRST, Belief, Level
from streamer.aid.speller.groups import Apart, Group, Groups, RowsAndColumns

PAUSE_S = 2.5  # between selections, to read the result and find the next key
DOZE_S = 120.0  # with no selection for this long, it pauses itself
MOST_AWAY = 0.005  # the chance that nobody attends, at a selection
# These rouse somebody, wake the speller, or are hard to take back, so they need far more.
WEIGHTY = ("call", "stop", "resume", "clear", "drop", "erase", "keyboard", "send", "language")
WEIGHTY_DOUBT, WEIGHTY_AWAY = 0.002, 1e-4


class Flashing(NamedTuple):
    interval_s: float
    groups: Literal["apart", "rows"] = "apart"
    confidence: float = 0.95

    def groups_for(self, keys: Sequence[Key], random: np.random.Generator) -> Groups:
        """Only the letters' page is a matrix."""
        boxes = [key.box for key in keys]
        if self.groups == "rows" and any(key.action == "pause" for key in keys):
            return RowsAndColumns(boxes, random)
        return Apart(boxes, self.interval_s, random)


class Rounds:
    """Whatever the scores, any key can be selected, and with no response hardly ever is one."""

    def __init__(self, flashing: Flashing, separation: float, seed: int | None = None) -> None:
        self.flashing, self._separation = flashing, separation
        self._random, self._level = np.random.default_rng(seed), Level()
        self._has_selected = False

    def begin(self, keys: Sequence[Key], chances: Mapping[str, float]) -> None:
        """Scores of earlier rounds must not be given after this."""
        away = AWAY_AFTER_SELECTING if self._has_selected else AWAY_AT_FIRST
        prior, interval_s = np.array([chances[key.id] for key in keys]), self.flashing.interval_s
        self._belief = Belief(prior, self._separation, interval_s, self._level, away)
        self._keys, self._groups = keys, self.flashing.groups_for(keys, self._random)
        self._has_selected, self._flashes = False, 0

    def next_group(self) -> Group:
        self._flashes += 1
        return self._groups.next(self._belief.keys)

    def take(self, group: Group, score: float) -> Key | None:
        """Returns the key that is selected, which ends the round."""
        self._belief.take(group.lit, score)
        chances = self._belief.keys
        key, doubt = self._keys[int(chances.argmax())], 1 - float(chances.max())
        most_doubt, most_away = 1 - self.flashing.confidence, MOST_AWAY
        if key.action in WEIGHTY:
            most_doubt, most_away = min(most_doubt, WEIGHTY_DOUBT), WEIGHTY_AWAY
        self._has_selected = doubt <= most_doubt and self._belief.away <= most_away
        return key if self._has_selected else None

    @property
    def has_dozed_off(self) -> bool:
        return self._flashes * self.flashing.interval_s > DOZE_S

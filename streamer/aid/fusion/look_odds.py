"""The odds that a look is meant, from its key and its length, given the person's habits."""

import math
from collections.abc import Mapping, Sequence

from streamer.aid.fusion.habits import Habits
from streamer.aid.fusion.look_lengths import LengthEvidence
from streamer.aid.fusion.look_places import StrayPlaces
from streamer.aid.keyboard.layouts import Key

SUREST = 0.99  # no language model knows the next key better


class LookOdds:
    """For one page of keys. A look lingers if it is where the last selection left it."""

    def __init__(self, habits: Habits, keys: Sequence[Key], chances: Mapping[str, float]) -> None:
        self._chances = chances
        self.places = StrayPlaces(keys, chances, habits.places)
        self._lengths = {
            False: LengthEvidence(habits.strays, habits.selections),
            True: LengthEvidence(habits.lingerings, habits.selections),
        }

    def after(self, seconds: float, key_id: str, lingers: bool) -> float:
        """The log odds, in nats."""
        return self._on_landing(key_id, lingers) + self._lengths[lingers].nats(seconds)

    def seconds_to(self, nats: float, key_id: str, lingers: bool) -> float:
        return self._lengths[lingers].seconds(nats - self._on_landing(key_id, lingers))

    def _on_landing(self, key_id: str, lingers: bool) -> float:
        chance = min(self._chances[key_id], SUREST)
        return math.log(chance / (1 - chance if lingers else self.places.share_on(key_id)))

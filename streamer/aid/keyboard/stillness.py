"""A gaze that does not move may be a closed eye, so it selects only a few times."""

import math

from streamer.core.gaze.gate import GLANCE_S, STICKY_MARGIN
from streamer.core.gaze.targets import Box

SELECTIONS = 3.0
MARGIN = 2 * STICKY_MARGIN


class StillnessGuard:
    """Gaze has moved once it has left any key that it selected since it last moved."""

    def __init__(self) -> None:
        self._left = SELECTIONS
        self._places: list[Box] = []
        self._away_since = math.inf

    @property
    def allows(self) -> bool:
        return self._left > 0

    @property
    def needs_place(self) -> bool:
        return self._left < SELECTIONS and not self._places

    def spend(self, selections: float, place: Box) -> None:
        self._left -= selections
        self._places = [*(old for old in self._places if old != place), place]

    def hold(self) -> None:
        """Select nothing until gaze has left the place where it is next seen."""
        self._left = 0
        self.forget_places()

    def forget_places(self) -> None:
        """The window has changed, and that is no move of the gaze."""
        self._places, self._away_since = [], math.inf

    def see(self, t: float, x: float, y: float) -> None:
        if all(place.contains(x, y, MARGIN) for place in self._places):
            self._away_since = math.inf
            return
        self._away_since = min(self._away_since, t)
        if t - self._away_since >= GLANCE_S:
            self._left = SELECTIONS
            self.forget_places()

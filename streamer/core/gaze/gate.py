"""The dwell gate: a click counts only where gaze has rested (Yong et al. 2012)."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from streamer.core.gaze.targets import Box, Target

LOST_S = 0.5  # longer than a blink
GLANCE_S = 0.1  # a shorter excursion is tracker noise
STICKY_MARGIN = 0.012  # about 0.5°, so that gaze on a border does not flicker between two keys
FIXATION = Box(-0.035, -0.06, 0.07, 0.12)  # about 1.5° each way on a desktop screen
ACTION_SPREAD_S = 0.2  # how well the moment of acting is known
MEMORY_S = 5.0


@dataclass
class Visit:
    target: Target | None  # None while looking between targets
    start: float
    end: float

    @property
    def duration(self) -> float:
        return self.end - self.start


class GazeGate:
    """Follows gaze from target to target; with no targets, from fixation to fixation."""

    def __init__(self, dwell_s: float) -> None:
        self.dwell_s = dwell_s
        self._targets: Sequence[Target] | None = None
        self._visits: deque[Visit] = deque()
        self._glance: Visit | None = None
        self._selecting: Visit | None = None
        self._last_seen = self._last_arrival = -math.inf
        self.point = (math.nan, math.nan)

    def set_targets(self, targets: Sequence[Target] | None) -> None:
        """A target that stays as it was keeps its dwell."""
        if targets != self._targets:
            self._targets, self._glance = targets, None
            current = self._visits[-1] if self._visits else None
            keep = current and current.target in (targets or ())
            self._visits = deque([current] if current and keep else [])

    def restart(self, click_may_follow: bool = False) -> None:
        """After a selection: the next one needs a dwell of its own.

        A look can select before its attempt has shown as a click. That click still counts.
        """
        self._selecting = self._visits[-1] if click_may_follow and self._visits else None
        self._visits.clear()

    def add(self, t: float, x: float, y: float, late_s: float = 0.0) -> None:
        """Take one gaze sample; NaN means that the tracker saw no eye."""
        if not (math.isfinite(x) and math.isfinite(y)):
            return
        resumes = t - self._last_seen > LOST_S or not self._visits
        self._last_seen, self._last_arrival, self.point = t, t + late_s, (x, y)
        if resumes:
            self._visits.append(Visit(self._target_at(x, y), t, t))
            self._glance = None
        else:
            self._follow(t, x, y)
        while self._visits[0].end < t - MEMORY_S:
            self._visits.popleft()

    def is_lost(self, t: float) -> bool:
        """Judged by arrival, so that no fault of the stamps can lock anyone out."""
        return t - self._last_arrival > LOST_S

    def focus(self, t: float) -> tuple[str | None, float]:
        """The target under the gaze now, and for how many seconds it has been."""
        visit = self._visits[-1] if self._visits and not self.is_lost(t) else None
        return (visit.target.id, visit.duration) if visit and visit.target else (None, 0.0)

    @property
    def look_began(self) -> float:
        """When the gaze came to where it is."""
        return self._visits[-1].start if self._visits else math.inf

    @property
    def is_leaving(self) -> bool:
        """Whether the newest gaze is elsewhere, though not yet for long enough to count."""
        return self._glance is not None

    def check(self, t: float, lag_s: float = 0.0) -> tuple[bool, str | None]:
        """Whether a click at `t` counts, and its target: where the eyes were `lag_s` earlier."""
        first, last = t - lag_s - ACTION_SPREAD_S, min(t - lag_s + ACTION_SPREAD_S, t)
        if self.is_lost(t) or not self._visits:
            return False, None
        current = self._visits[-1]

        def overlap(visit: Visit) -> float:
            return min(t if visit is current else visit.end, last) - max(visit.start, first)

        visit = max(filter(None, (*self._visits, self._selecting)), key=overlap)
        rested = min(visit.end, t) - visit.start >= self.dwell_s - 1e-9
        if visit.target and rested and overlap(visit) >= -GLANCE_S:
            return True, visit.target.id
        return False, None

    def _follow(self, t: float, x: float, y: float) -> None:
        current = self._visits[-1]
        if self._stays(current, x, y):
            current.end, self._glance = t, None
            return
        if not (self._glance and self._stays(self._glance, x, y)):
            self._glance = Visit(self._target_at(x, y), t, t)
        self._glance.end = t
        # Eyes that keep roaming also end the visit, though they settle nowhere.
        if self._glance.duration >= GLANCE_S or t - current.end > LOST_S:
            self._visits.append(self._glance)
            self._glance = None

    def _stays(self, visit: Visit, x: float, y: float) -> bool:
        if visit.target:
            return visit.target.box.contains(x, y, STICKY_MARGIN * (visit.target.id is not None))
        return self._target_at(x, y) is None

    def _target_at(self, x: float, y: float) -> Target | None:
        if self._targets is None:
            return Target(None, FIXATION.within(Box(x, y)))
        return next((target for target in self._targets if target.box.contains(x, y)), None)

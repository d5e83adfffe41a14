"""What stands in the plugin's place when there is none: a gate that opens while gaze rests."""

import math
import threading
from collections.abc import Iterable, Mapping
from typing import Any, Literal

from streamer.base.news import Gaze, News
from streamer.core.gaze.gate import GazeGate
from streamer.edges.timebase.clock import now
from streamer.service.control import Control
from streamer.service.plugin import Job


class FixationGate:
    is_needed = False

    def __init__(self, control: Control) -> None:
        self._control, self._lock = control, threading.Lock()
        self._gate = GazeGate(control.config.dwell)
        self.warnings: list[str] = []

    @property
    def gaze_state(self) -> Literal["off", "tracking", "lost"]:
        if not self._control.config.gaze:
            return "off"
        return "lost" if self._gate.is_lost(now()) else "tracking"

    def take(self, *news: News) -> None:
        with self._lock:
            for one in news:
                if isinstance(one, Gaze) and math.isfinite(one.x + one.y):
                    self._gate.add(one.t, one.x, one.y, one.late_s)
                    self._control.record_gaze(one.t, one.x, one.y)

    def gate_at(self, t: float, lag_s: float) -> tuple[bool, str | None]:
        with self._lock:
            return self._gate.check(t, lag_s) if self._control.config.gaze else (True, None)

    async def keep(self, changes: Mapping[str, Any]) -> None:
        self._gate.dwell_s = self._control.config.dwell

    def jobs(self) -> Iterable[Job]:
        return ()

    def close(self) -> None:
        pass

"""Gaze, from an eye tracker's stream or the system's pointer."""

import asyncio
import logging
import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.news import Gaze
from streamer.base.settings.config import POINTER
from streamer.base.system.desktop import system_pointer
from streamer.edges.sources.choice import answers_to
from streamer.edges.sources.description import Description
from streamer.edges.sources.gaze import GazeReader, mean_of_eyes
from streamer.edges.timebase.base import TimeBase
from streamer.edges.timebase.clock import now
from streamer.edges.timebase.event_clocks import ArrivalClock
from streamer.service.control import Control

log = logging.getLogger(__name__)

POINTER_POLL_S = 1 / 30
SHOWN_EVERY_S = 1 / 50  # on the bus, for the pages


class GazeInput:
    def __init__(self, control: Control, take: Callable[..., None]) -> None:
        self._control, self._take = control, take
        self._shown = -math.inf
        self._readers: dict[tuple[Description, tuple[int, int]], GazeReader] = {}
        self._clocks: defaultdict[Description, ArrivalClock] = defaultdict(TimeBase.event_clock)
        self._problems: dict[str | None, str] = {}  # by the setting's value
        self._was_lost = False
        self._read_pointer: Callable[[], tuple[float, float]] | None = None
        if control.config.gaze == POINTER:
            self._read_pointer = system_pointer(lambda: control.config.screen_px)

    def wants(self, stream: Description) -> bool:
        others = stream.is_markers or stream.type.lower() == "eeg"
        return bool(self._tracker and answers_to(stream, self._tracker) and not others)

    @property
    def _tracker(self) -> str | None:
        return None if (gaze := self._control.config.gaze) == POINTER else gaze

    def __call__(
        self, stream: Description, samples: NDArray[Any], stamps: Floats, arrival: float
    ) -> None:
        config = self._control.config
        key = stream, config.screen_px
        try:
            if key not in self._readers:
                self._readers[key] = GazeReader(*key, config.gaze_columns)
        except StreamerError as error:
            self._problems[config.gaze] = str(error)
            return
        times, eyes = self._clocks[stream](stamps, arrival), self._readers[key].each_eye(samples)
        seen = zip(
            times.tolist(), mean_of_eyes(eyes).tolist(), eyes.swapaxes(0, 1).tolist(), strict=True
        )
        gaze = [
            Gaze(t, x, y, arrival - t, tuple(map(tuple, both)) if len(both) > 1 else ())
            for t, (x, y), both in seen
        ]
        self._take(*gaze)
        if arrival - self._shown >= SHOWN_EVERY_S:
            self._shown = arrival
            self._control.publish_soon(gaze[-1])

    async def follow_system_pointer(self) -> None:
        while self._read_pointer and self._control.config.gaze == POINTER:
            self._take(Gaze(now(), *self._read_pointer()))
            await asyncio.sleep(POINTER_POLL_S)

    def warnings(self, is_lost: bool, is_running: bool) -> list[str]:
        was_lost, self._was_lost = self._was_lost, is_lost and is_running
        if not (is_lost and self._tracker):
            return []
        problem = self._problems.get(self._tracker) or (
            f"No gaze from {self._tracker!r}, so clicks are blocked. Check that the eye tracker "
            "runs and can see the eyes."
        )
        if is_running and not was_lost:
            log.warning("%s", problem)
        return [problem]

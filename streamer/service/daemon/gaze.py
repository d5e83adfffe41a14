"""Gaze for the typing session, from an eye tracker's stream or the system's pointer."""

import asyncio
import logging
import math
from collections import defaultdict
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from streamer.aid.keyboard.events import Gaze
from streamer.aid.keyboard.live import LiveTyping
from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.base.system.desktop import system_pointer
from streamer.edges.sources.choice import answers_to
from streamer.edges.sources.description import Description
from streamer.edges.sources.gaze import GazeReader
from streamer.edges.timebase.base import TimeBase
from streamer.edges.timebase.clock import now
from streamer.edges.timebase.event_clocks import ArrivalClock
from streamer.service.outputs.payloads import Status

log = logging.getLogger(__name__)

POINTER_POLL_S = 1 / 30
SHOWN_EVERY_S = 1 / 50  # on the bus, for the gaze check


class GazeInput:
    def __init__(self, config: Config, typing: LiveTyping, emit: Callable[..., None]) -> None:
        self._config, self._typing, self._emit = config, typing, emit
        self._shown = -math.inf
        self._readers: dict[tuple[Description, tuple[int, int]], GazeReader] = {}
        self._clocks: defaultdict[Description, ArrivalClock] = defaultdict(TimeBase.event_clock)
        self._problem: str | None = None
        self._was_lost = False
        self._read_pointer: Callable[[], tuple[float, float]] | None = None
        if typing.source == "pointer":
            self._read_pointer = system_pointer(lambda: typing.screen_px)

    def follow(self, config: Config) -> None:
        if config.gaze != self._config.gaze:
            self._read_pointer = self._problem = None
        self._config = config

    def wants(self, stream: Description) -> bool:
        others = stream.is_markers or stream.type.lower() == "eeg"
        named = self._typing.source == "tracker" and answers_to(stream, self._config.gaze or "")
        return named and not others

    def __call__(
        self, stream: Description, samples: NDArray[Any], stamps: Floats, arrival: float
    ) -> None:
        key = stream, self._typing.screen_px
        try:
            if key not in self._readers:
                self._readers[key] = GazeReader(*key, self._config.gaze_columns)
        except StreamerError as error:
            self._problem = str(error)
            return
        times, points = self._clocks[stream](stamps, arrival), self._readers[key](samples)
        seen = zip(times.tolist(), points.tolist(), strict=True)
        gaze = [Gaze(t, x, y, arrival - t) for t, (x, y) in seen]
        self._typing.send(*gaze)
        if arrival - self._shown >= SHOWN_EVERY_S:
            self._shown = arrival
            self._emit(gaze[-1])

    async def follow_system_pointer(self) -> None:
        while self._read_pointer:
            self._typing.send(Gaze(now(), *self._read_pointer()))
            await asyncio.sleep(POINTER_POLL_S)

    def annotate(self, status: Status) -> Status:
        state, warnings = self._typing.gaze_state(), status.warnings
        if lost := state == "lost" and self._typing.source == "tracker":
            problem = self._problem or (
                f"No gaze from {self._config.gaze!r}, so clicks are blocked. Check that the eye "
                "tracker runs and can see the eyes."
            )
            warnings = [*warnings, problem]
            if not self._was_lost and status.state == "running":
                log.warning("%s", problem)
        self._was_lost = lost and status.state == "running"
        return status.model_copy(update={"gaze": state, "warnings": warnings})

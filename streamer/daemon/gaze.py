"""Feeding the gaze gate from an eye tracker's stream or from the pointer."""

import asyncio
import logging
import math
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray
from pylsl import local_clock

from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.daemon.engine import Engine
from streamer.lsl.discovery import StreamResolver
from streamer.lsl.side_streams import SideStreamReader
from streamer.outputs.payloads import Status
from streamer.settings.config import Config
from streamer.sources.choice import answers_to
from streamer.sources.description import Description
from streamer.sources.gaze import GazeReader
from streamer.system.desktop import import_pynput
from streamer.typing_aid.gate import GazeGate

log = logging.getLogger(__name__)

POINTER = "pointer"
POINTER_POLL_S = 1 / 30


class GazeInput:
    """The gate applies when --gaze names a source, or while the keyboard page is in use."""

    def __init__(self, config: Config, resolver: StreamResolver, engine: Engine) -> None:
        self._config, self._engine = config, engine
        self.gate = GazeGate(config.dwell)
        self.keyboard_shown = False
        self.pointer_overrides = False
        self._readers: dict[Description, GazeReader] = {}
        self._problem: str | None = None
        self._was_lost = False
        self._read_pointer = _system_pointer() if config.gaze == POINTER else None
        engine.gate = self._check
        if self.has_tracker:
            engine.side_readers.append(
                SideStreamReader(resolver, self._wants, self._take, engine.eeg_clock)
            )

    @property
    def has_tracker(self) -> bool:
        return self._config.gaze not in (None, POINTER)

    @property
    def state(self) -> str:
        if not (self._config.gaze or self.keyboard_shown):
            return "off"
        return "lost" if self.gate.is_lost(local_clock()) else "tracking"

    def point_at(self, x: float, y: float) -> None:
        """Take the pointer's position on a page, as shares of the screen."""
        if self.pointer_overrides or not self._config.gaze:
            self.gate.add(local_clock(), x, y)

    async def follow_system_pointer(self) -> None:
        while self._read_pointer:
            (x, y), (width, height) = self._read_pointer(), self._config.screen_px
            self.gate.add(local_clock(), x / width, y / height)
            await asyncio.sleep(POINTER_POLL_S)

    def annotate(self, status: Status) -> Status:
        state, warnings = self.state, status.warnings
        if lost := state == "lost" and self.has_tracker:
            problem = self._problem or (
                f"No gaze from {self._config.gaze!r}, so clicks are blocked. Check that the eye "
                "tracker runs and can see the eyes."
            )
            warnings = [*warnings, problem]
            if not self._was_lost and status.state == "running":
                log.warning("%s", problem)
        self._was_lost = lost and status.state == "running"
        return status.model_copy(update={"gaze": state, "warnings": warnings})

    def _check(self, t: float) -> tuple[bool, str | None]:
        if not (self._config.gaze or self.keyboard_shown):
            return True, None
        model = self._engine.live.spec.model
        return self.gate.check(t, model.parameters.get("lag_s", 0.0) if model else 0.0)

    def _wants(self, stream: Description) -> bool:
        others = stream.is_markers or stream.type.lower() == "eeg"
        return answers_to(stream, self._config.gaze or "") and not others

    def _take(self, stream: Description, samples: NDArray[Any], times: Floats) -> None:
        try:
            if stream not in self._readers:
                self._readers[stream] = GazeReader(stream, self._config.screen_px)
        except StreamerError as error:
            self._problem = str(error)
            return
        if not self.pointer_overrides:
            for t, (x, y) in zip(
                times.tolist(), self._readers[stream](samples).tolist(), strict=True
            ):
                self.gate.add(t, x, y)


def _system_pointer() -> Callable[[], tuple[float, float]]:
    mouse = import_pynput("--gaze pointer").mouse.Controller()
    return lambda: mouse.position or (math.nan, math.nan)

"""The recording that a page starts and stops."""

import asyncio
from pathlib import Path
from typing import Any

from streamer.aid.keyboard.live import LiveTyping
from streamer.base.errors import StreamerError
from streamer.base.system.files import make_private_folder
from streamer.edges.timebase.clock import now
from streamer.service.daemon.recording import LiveRecording
from streamer.service.outputs.bus import Bus


class RecordingSwitch:
    """`fixed` is the recording of --record, which runs for as long as the daemon."""

    def __init__(self, bus: Bus, typing: LiveTyping, fixed: LiveRecording | None) -> None:
        self._bus, self._typing, self._fixed = bus, typing, fixed
        self._latest = fixed
        self._task: asyncio.Task[None] | None = None
        self._started = now()

    def view(self) -> dict[str, Any]:
        latest = self._latest
        is_on = bool((self._fixed or self._task) and latest and not latest.problem)
        return {
            "on": is_on,
            "fixed": bool(self._fixed),
            "seconds": round(now() - self._started) * is_on,
            "path": str(latest.paths[-1].absolute()) if latest and latest.paths else None,
            "problem": latest and latest.problem,
        }

    async def start(self, folder: Path, name: str) -> None:
        if self._fixed:
            raise StreamerError("streamer was started with --record, so it records all the time.")
        if self._latest and self._latest.problem:
            await self.stop()
        if not self._task:
            make_private_folder(folder)
            self._latest, self._started = LiveRecording(folder, name), now()
            self._typing.tells_gaze = True
            self._task = asyncio.create_task(self._latest.run(self._bus))

    async def stop(self) -> None:
        task, self._task = self._task, None
        if task:
            self._typing.tells_gaze = False
            task.cancel()
            await asyncio.wait([task])

"""The recording that a page starts and stops."""

import asyncio
from pathlib import Path
from typing import Any

from streamer.base.errors import StreamerError
from streamer.base.system.files import make_private_folder
from streamer.edges.timebase.clock import now
from streamer.service.outputs.bus import Bus
from streamer.service.outputs.recording import LiveRecording


class RecordingSwitch:
    """`fixed` is the recording of --record, which runs for as long as the daemon."""

    def __init__(self, bus: Bus, fixed: LiveRecording | None) -> None:
        self._bus, self._fixed = bus, fixed
        self._latest = fixed
        self._task: asyncio.Task[None] | None = None
        self._started = now()

    @property
    def is_on(self) -> bool:
        return bool((self._fixed or self._task) and self._latest and not self._latest.problem)

    def view(self) -> dict[str, Any]:
        latest, is_on = self._latest, self.is_on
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
            self._task = asyncio.create_task(self._latest.run(self._bus.subscribe))

    async def stop(self) -> None:
        task, self._task = self._task, None
        if task:
            task.cancel()
            await asyncio.wait([task])

"""Recording the EEG for as long as a lesson runs, and giving up if the EEG does."""

import asyncio
from collections.abc import Coroutine
from pathlib import Path
from typing import Any

from streamer.base.errors import StreamerError
from streamer.service.daemon.recording import LiveRecording
from streamer.service.outputs.bus import Bus, PublishedHop

SILENCE_S = 30.0


async def recorded(lesson: Coroutine[Any, Any, None], bus: Bus, folder: Path, name: str) -> Path:
    """Returns the raw file."""
    recording = LiveRecording(folder, name, output="training")
    jobs = recording.run(bus), _watch(bus, recording), lesson
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        for ended in (await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED))[0]:
            ended.result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
    if not recording.paths:
        raise StreamerError("No EEG came. Check the headset, and start again.")
    return recording.paths[0]


async def _watch(bus: Bus, recording: LiveRecording) -> None:
    with bus.subscribe(PublishedHop) as hops:
        while not recording.problem and len(recording.paths) < 2:
            try:
                # Not `wait_for`: on Python 3.11 it loses a cancellation that comes with a hop.
                async with asyncio.timeout(SILENCE_S):
                    await anext(hops)
            except TimeoutError:
                raise StreamerError(
                    "The EEG stopped. Check the headset, and start again."
                ) from None
    raise StreamerError(recording.problem or "The headset changed. Start again.")

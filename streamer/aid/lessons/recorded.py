"""Recording the EEG for as long as a lesson runs, and giving up if the EEG does."""

import asyncio
from collections.abc import Coroutine
from pathlib import Path
from typing import Any

from streamer.base.errors import StreamerError
from streamer.service.outputs.bus import PublishedHop, Subscribe
from streamer.service.outputs.recording import LiveRecording

SILENCE_S = 30.0


async def recorded(
    lesson: Coroutine[Any, Any, None], subscribe: Subscribe, folder: Path, name: str
) -> Path:
    """Returns the raw file."""
    recording = LiveRecording(folder, name, output="training")
    jobs = recording.run(subscribe), _watch(subscribe, recording), lesson
    tasks = [asyncio.create_task(job) for job in jobs]
    try:
        for ended in (await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED))[0]:
            ended.result()
    finally:
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks)
    if not recording.paths:
        raise StreamerError("No signal came. Check the amplifier, and start again.")
    return recording.paths[0]


async def _watch(subscribe: Subscribe, recording: LiveRecording) -> None:
    with subscribe(PublishedHop) as hops:
        while not recording.problem and len(recording.paths) < 2:
            try:
                # Not `wait_for`: on Python 3.11 it loses a cancellation that comes with a hop.
                async with asyncio.timeout(SILENCE_S):
                    await anext(hops)
            except TimeoutError:
                raise StreamerError(
                    "The signal stopped. Check the amplifier, and start again."
                ) from None
    raise StreamerError(recording.problem or "The amplifier changed. Start again.")

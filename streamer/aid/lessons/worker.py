"""Training in a process of its own, so that the live signal never waits for it."""

import asyncio
import multiprocessing
import signal
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from threadpoolctl import threadpool_limits

from streamer.aid.keyboard.saved import Saved
from streamer.aid.speller.rounds import Flashing
from streamer.base.errors import StreamerError
from streamer.base.settings.pipeline import Settings

POLL_S = 0.1


class Assignment(NamedTuple):
    recordings: list[Path]  # newest first
    style: str  # the name of their markers
    settings: Settings
    choices: Saved  # the person's layout and pace
    rival: Path | None = None  # a model that the new one must beat
    flashing: Flashing | None = None  # for the speller's lessons


async def train_apart(job: Assignment, progress: Callable[[float], None]) -> bool:
    """See `teaching.teach`."""
    context = multiprocessing.get_context("spawn")  # forking would copy liblsl's locks
    news, pipe = context.Pipe(duplex=False)
    process = context.Process(target=_train, args=(job, pipe), daemon=True)
    await asyncio.to_thread(process.start)
    pipe.close()
    try:
        while True:
            await asyncio.sleep(POLL_S)
            while news.poll():
                match news.recv():
                    case float(done):
                        progress(done)
                    case str(problem):
                        raise StreamerError(problem)
                    case bool(is_saved):
                        return is_saved
    except (EOFError, BrokenPipeError):
        raise StreamerError(
            f"Training stopped unexpectedly. The recording is {job.recordings[0]}."
        ) from None
    finally:
        process.kill()
        process.join()
        news.close()


def _train(job: Assignment, pipe: Connection) -> None:
    from streamer.aid.lessons.teaching import teach, teach_speller

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches us too; the daemon ends us
    reported = 0.0

    def progress(done: float) -> None:
        nonlocal reported
        if done - reported >= 0.02:
            pipe.send(reported := float(done))

    try:
        with threadpool_limits(1):  # the other core is the live signal's
            pipe.send((teach_speller if job.flashing else teach)(job, progress))
    except StreamerError as error:
        pipe.send(str(error))

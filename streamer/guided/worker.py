"""Training in a process of its own, so that the live signal never waits for it."""

import asyncio
import multiprocessing
import signal
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path

from streamer.common.errors import StreamerError
from streamer.settings.pipeline import Settings

POLL_S = 0.1


async def train_apart(
    recording: Path, event: str, settings: Settings, output: Path, progress: Callable[[float], None]
) -> None:
    """Train a click model on the markers named `event`, and save it to `output`."""
    context = multiprocessing.get_context("spawn")  # forking would copy liblsl's locks
    news, pipe = context.Pipe(duplex=False)
    process = context.Process(
        target=_train, args=(recording, event, settings, output, pipe), daemon=True
    )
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
                    case None:
                        return
    except (EOFError, BrokenPipeError):
        raise StreamerError(
            f"Training stopped unexpectedly. The recording is {recording}."
        ) from None
    finally:
        process.kill()
        process.join()
        news.close()


def _train(recording: Path, event: str, settings: Settings, output: Path, pipe: Connection) -> None:
    from streamer.paradigms.click.training import train_click
    from streamer.pipeline.spec import PipelineSpec
    from streamer.recordings.reading import read_recording
    from streamer.settings.config import Config

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches us too; the daemon ends us
    reported = 0.0

    def progress(done: float) -> None:
        nonlocal reported
        if done - reported >= 0.02:
            pipe.send(reported := float(done))

    try:
        recordings = [read_recording(recording, Config(channels=settings.channels))]
        train_click(recordings, PipelineSpec(settings), [event], progress=progress).save(output)
        pipe.send(None)
    except StreamerError as error:
        pipe.send(str(error))

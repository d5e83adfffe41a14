"""Work that other threads hand to the engine's, to be done between two chunks."""

import asyncio
import queue
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar

from streamer.base.errors import StreamerError
from streamer.base.system.threads import no_collections
from streamer.service.daemon.bugs import Bugs

T = TypeVar("T")


class Jobs:
    def __init__(self, bugs: Bugs) -> None:
        self._bugs = bugs
        self._waiting: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = (
            queue.SimpleQueue()
        )

    async def call(self, job: Callable[[], T]) -> T:
        """Any failure reaches the caller as a `StreamerError`."""
        future: Future[T] = Future()
        self._waiting.put((job, future))
        return await asyncio.wrap_future(future)

    async def apart(self, job: Callable[[], T]) -> T:
        """As `call`, but in a thread of its own: for the slow work that comes before a change."""
        try:
            with no_collections():
                return await asyncio.to_thread(job)
        except StreamerError:
            raise
        except Exception as error:
            raise StreamerError(self._bugs.report("A command", error)) from error

    def do_all(self) -> bool:
        """Returns whether there were any."""
        any_waiting = not self._waiting.empty()
        while not self._waiting.empty():
            job, future = self._waiting.get()
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(job())
                except StreamerError as error:
                    future.set_exception(error)
                except Exception as error:
                    future.set_exception(StreamerError(self._bugs.report("A command", error)))
        return any_waiting

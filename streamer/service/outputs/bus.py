"""Handing the engine's messages to outputs, none of which can hold up another."""

import asyncio
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

from streamer.base.cleaning_run import CleaningRun
from streamer.base.events import Result
from streamer.edges.sources.signal_format import SignalFormat


@dataclass(frozen=True)
class PublishedHop:
    """One hop, as it went out on LSL."""

    seq: int
    signal_format: SignalFormat
    result: Result
    latency_s: float
    expires: float  # when its click turns stale, on our clock
    run: CleaningRun | None = None  # what made its clean samples


@dataclass(frozen=True)
class Code:
    """An OpenViBE stimulation code."""

    value: int
    t: float
    expires: float  # on our clock


class Subscription:
    """A queue that drops its oldest message when full, and counts what it drops."""

    def __init__(self, kinds: tuple[type, ...], size: int) -> None:
        self.kinds = kinds
        self.state = "connected"
        self.dropped = 0
        self._queue: deque[Any] = deque(maxlen=size)
        self._filled = asyncio.Event()

    def put(self, message: object) -> None:
        self.dropped += len(self._queue) == self._queue.maxlen
        self._queue.append(message)
        self._filled.set()

    def take_all(self) -> list[Any]:
        messages = list(self._queue)
        self._queue.clear()
        return messages

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Any:
        while not self._queue:
            self._filled.clear()
            await self._filled.wait()
        return self._queue.popleft()


Subscribe: TypeAlias = Callable[..., AbstractContextManager[Subscription]]


class Bus:
    """Use it from the event loop only."""

    def __init__(self) -> None:
        self.subscriptions: dict[Subscription, str] = {}

    def publish(self, *messages: object) -> None:
        for message in messages:
            for subscription in self.subscriptions:
                if isinstance(message, subscription.kinds):
                    subscription.put(message)

    @contextmanager
    def subscribe(self, *kinds: type, name: str = "", size: int = 256) -> Iterator[Subscription]:
        """A subscription with a name appears in the status."""
        subscription = Subscription(kinds, size)
        self.subscriptions[subscription] = name
        try:
            yield subscription
        finally:
            del self.subscriptions[subscription]

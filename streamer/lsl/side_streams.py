"""Listening to the streams beside the EEG, markers and gaze, as they come and go."""

import logging
import threading
from collections.abc import Callable
from typing import Any

from numpy.typing import NDArray

from streamer.common.arrays import Floats
from streamer.lsl.discovery import Found, StreamResolver
from streamer.lsl.inlet import Inlet, SourceLostError
from streamer.sources.clock import EventClock
from streamer.sources.description import Description

log = logging.getLogger(__name__)

POLL_S = 0.2
MAX_STREAMS = 32


class SideStreamReader:
    """Calls `deliver(description, samples, local times)`, from one thread a stream."""

    def __init__(
        self,
        resolver: StreamResolver,
        wants: Callable[[Description], bool],
        deliver: Callable[[Description, NDArray[Any], Floats], None],
        eeg_clock: Callable[[], tuple[float, float]],
    ) -> None:
        self._resolver, self._wants, self._deliver, self._eeg_clock = (
            resolver,
            wants,
            deliver,
            eeg_clock,
        )
        self._threads: dict[str, threading.Thread] = {}
        self._stop = threading.Event()

    def look(self) -> None:
        """Start following any new stream. Does not block."""
        self._threads = {uid: thread for uid, thread in self._threads.items() if thread.is_alive()}
        for found in self._resolver.streams():
            is_new = found.uid not in self._threads and len(self._threads) < MAX_STREAMS
            if is_new and self._wants(found.description):
                thread = threading.Thread(target=self._follow, args=(found,), daemon=True)
                self._threads[found.uid] = thread
                thread.start()

    def close(self) -> None:
        self._stop.set()
        for thread in self._threads.values():
            thread.join(2 * POLL_S)

    def _follow(self, found: Found) -> None:
        clock = EventClock(self._eeg_clock)
        try:
            inlet = Inlet(found)
            log.info("Listening to %s.", inlet.description)
            while not self._stop.is_set():
                samples, stamps, arrival = inlet.pull(POLL_S)
                if len(stamps):
                    times = clock(stamps + inlet.correction_s, arrival)
                    self._deliver(inlet.description, samples, times)
            inlet.close()
        except SourceLostError:
            self._resolver.forget(found.uid)

"""Listening to the streams beside the EEG, markers and gaze, as they come and go."""

import logging
import threading
from collections.abc import Sequence
from typing import Any, Protocol

from numpy.typing import NDArray

from streamer.base.arrays import Floats
from streamer.edges.lsl.discovery import Found, StreamResolver
from streamer.edges.lsl.inlet import Inlet, SourceLostError
from streamer.edges.sources.description import Description

log = logging.getLogger(__name__)

POLL_S = 0.2
MAX_STREAMS = 32  # for each taker


class Taker(Protocol):
    def wants(self, stream: Description) -> bool: ...

    def __call__(
        self, stream: Description, samples: NDArray[Any], stamps: Floats, arrival: float
    ) -> None:
        """Called from one thread a stream."""


class SideStreamReader:
    def __init__(self, resolver: StreamResolver, takers: Sequence[Taker]) -> None:
        self._resolver = resolver
        self._threads: dict[Taker, dict[str, threading.Thread]] = {taker: {} for taker in takers}
        self._stop = threading.Event()

    def look(self) -> None:
        """Start reading any new stream."""
        visible = self._resolver.streams()
        for taker, threads in self._threads.items():
            for uid in [uid for uid, thread in threads.items() if not thread.is_alive()]:
                del threads[uid]
            for found in visible:
                is_new = found.uid not in threads and len(threads) < MAX_STREAMS
                if is_new and taker.wants(found.description):
                    thread = threading.Thread(target=self._read, args=(found, taker), daemon=True)
                    threads[found.uid] = thread
                    thread.start()

    def close(self) -> None:
        self._stop.set()
        for threads in self._threads.values():
            for thread in threads.values():
                thread.join(2 * POLL_S)

    def _read(self, found: Found, take: Taker) -> None:
        try:
            inlet = Inlet(found)
            log.info("Listening to %s.", inlet.description)
            while not self._stop.is_set() and take.wants(found.description):
                samples, stamps, arrival = inlet.pull(POLL_S)
                if len(stamps):
                    take(inlet.description, samples, stamps + inlet.correction_s, arrival)
            inlet.close()
        except SourceLostError:
            self._resolver.forget(found.uid)
        except Exception:
            log.exception("Reading %s failed; trying again. Please report this.", found.description)
            self._resolver.forget(found.uid)

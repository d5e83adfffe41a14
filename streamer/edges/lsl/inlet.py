"""Reading one stream, without any of liblsl's endless waits."""

import socket
from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

import pylsl
from numpy.typing import NDArray
from pylsl.util import LostError, TimeoutError  # noqa: A004

from streamer.base.arrays import Floats
from streamer.edges.lsl.discovery import Found, describe
from streamer.edges.sources.description import Description

OPEN_S = 1.0
FIRST_CORRECTION_S = 1.5
BUFFER_S = 360
MAX_CHUNK_VALUES = 2**17


class SourceLostError(Exception):
    """The stream's outlet has gone."""


class Chunk(NamedTuple):
    samples: NDArray[Any]  # (samples, channels)
    stamps: Floats  # the source's own
    arrival: float  # on the local LSL clock


class Inlet:
    def __init__(
        self, found: Found, before_opening: Callable[[Description], None] | None = None
    ) -> None:
        """`before_opening` gets the full description, and may be slow: no sample queues yet."""
        self.uid = found.uid
        # liblsl's own recovery hides the loss, and would accept a stream with another rate.
        self._inlet = pylsl.StreamInlet(found.info, max_buflen=BUFFER_S, recover=False)
        self._remote = found.description.host != socket.gethostname()
        self._created, self._correction = found.info.created_at(), 0.0
        try:
            self.description = describe(self._inlet.info(OPEN_S))
            if before_opening:
                before_opening(self.description)
            self._opened = pylsl.local_clock()
            self._update_correction(FIRST_CORRECTION_S)
            self._inlet.open_stream(OPEN_S)
        except (LostError, TimeoutError, UnicodeDecodeError) as error:
            raise SourceLostError from error
        self._most = min(4096, MAX_CHUNK_VALUES // max(len(self.description.channels), 1))

    @property
    def open_s(self) -> float:
        return float(pylsl.local_clock() - self._opened)

    @property
    def age_s(self) -> float:
        """How long the stream has existed."""
        return max(float(pylsl.local_clock() - self._created - self._correction), 0.0)

    @property
    def correction_s(self) -> float:
        """What to add to the source's stamps, once in seconds, to reach our LSL clock."""
        return self._correction - self.description.latency_s

    def pull(self, timeout: float) -> Chunk:
        """Wait for the first sample only, then take all that are there."""
        try:
            samples, stamps = self._inlet.pull_chunk(
                timeout, self._most, min_samples=1, as_numpy=True
            )
            arrival = pylsl.local_clock()
            self._update_correction(0)
        except LostError as error:
            raise SourceLostError from error
        return Chunk(samples.copy(), stamps.copy(), arrival)  # not views of a large buffer

    def close(self) -> None:
        self._inlet.close_stream()

    def _update_correction(self, timeout: float) -> None:
        if self._remote:  # one computer has one clock, and an estimate would only add noise
            with suppress(TimeoutError, LostError):
                self._correction = self._inlet.time_correction(timeout)

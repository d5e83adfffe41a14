"""Recording what the daemon handles. A full disk ends the recording, and nothing else."""

import asyncio
import logging
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

from streamer.base.errors import StreamerError
from streamer.base.events import GAP_MARKER, Marker
from streamer.edges.recordings.recorder import Note, Recorder
from streamer.edges.recordings.sidecars import GazePoint, Selection
from streamer.edges.sources.signal_format import SignalFormat
from streamer.edges.timebase.clock import unix_time
from streamer.service.outputs.bus import PublishedHop, Subscribe

log = logging.getLogger(__name__)

QUEUE_SIZE = 8192
EARLY_MARKERS = 1000


def prepare_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise StreamerError(
            f"Cannot record in {folder}: {error.strerror}. Choose another folder."
        ) from None


class LiveRecording:
    """A source with other channels or another rate starts new files."""

    def __init__(self, folder: Path, name: str, output: str = "record") -> None:
        self._folder, self._name, self._output = folder, name, output
        self._recorder: Recorder | None = None
        self._signal_format: SignalFormat | None = None
        self._early: list[Marker] = []
        self._next_seq: int | None = None
        self.paths: list[Path] = []  # the raw files
        self.problem: str | None = None

    async def run(self, subscribe: Subscribe) -> None:
        """Until cancelled. One thread does all the writing, so it stays in order."""
        loop = asyncio.get_running_loop()
        subscription = subscribe(
            PublishedHop, Marker, GazePoint, Selection, name=self._output, size=QUEUE_SIZE
        )
        with subscription as queue, ThreadPoolExecutor(1) as disk:
            try:
                async for first in queue:
                    batch = [first, *queue.take_all()]
                    queue.dropped += len(batch) * bool(self.problem)
                    await asyncio.shield(loop.run_in_executor(disk, self._write, batch))
                    queue.state = self.problem or "recording"
            finally:
                disk.submit(self._write, queue.take_all())
                disk.submit(self._close)

    def _write(self, messages: Iterable[PublishedHop | Note]) -> None:
        if self.problem:
            return
        try:
            for message in messages:
                if isinstance(message, PublishedHop):
                    self._append(message)
                elif self._recorder:
                    self._recorder.mark(message)
                elif isinstance(message, Marker) and len(self._early) < EARLY_MARKERS:
                    self._early.append(message)
        except OSError as error:
            self.problem = (
                f"The recording in {self._folder} has stopped: {error.strerror or error}. What was "
                "written is kept. Free some space, and record again."
            )
            log.error("%s", self.problem)
            self._close()

    def _append(self, hop: PublishedHop) -> None:
        result, signal_format = hop.result, hop.signal_format
        old = self._signal_format
        if not (self._recorder and old) or old.shape != signal_format.shape:
            self._close()
            start = datetime.fromtimestamp(unix_time(float(result.times[0])), UTC)
            self._recorder = Recorder(self._folder, self._name, signal_format, start)
            self._signal_format = signal_format
            self.paths.append(self._recorder.raw_path)
            log.info("Recording to %s, and the clean signal beside it.", self._recorder.raw_path)
        if self._next_seq not in (None, hop.seq):
            self._early.append(Marker(float(result.times[0]), GAP_MARKER))
        self._next_seq = hop.seq + 1
        if hop.run:
            self._recorder.describe(hop.run)
        self._recorder.append(result.raw, result.clean, result.times)
        for marker in self._early:
            if marker.t >= result.times[0] - 1 / signal_format.sfreq:
                self._recorder.mark(marker)
        self._early = []

    def _close(self) -> None:
        if self._recorder:
            with suppress(OSError):
                self._recorder.close()
        self._recorder = None

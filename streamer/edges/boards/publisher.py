"""The board's process: one session, from the driver to LSL. It ends with its parent."""

import logging
import os
import signal
import threading
import time
from contextlib import suppress
from multiprocessing.connection import Connection

import pylsl

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.events import LOST_PREFIX
from streamer.edges.boards.choice import BoardChoice
from streamer.edges.boards.counter import SampleCounter
from streamer.edges.lsl.outlets import BUFFER_S, stream_info
from streamer.edges.lsl.scope import share_scope
from streamer.edges.sources.description import Channel, Description
from streamer.edges.sources.signal_format import MICROVOLTS
from streamer.edges.timebase.base import TimeBase
from streamer.edges.timebase.clock import now

POLL_S = 0.01
NEWS_EVERY_S = 0.5
# Counted, not timed, so that our own freeze is not taken for the board's.
SILENT_POLLS = round(3.0 / POLL_S)
READER_WAIT_S = 3.0
EXIT_S = 0.8
JUMP_S = 0.25


class RawStreams:
    """A lost sample leaves a hole in the stamps and a marker. None is made up."""

    def __init__(self, choice: BoardChoice, labels: list[str], sfreq: float) -> None:
        name, source_id = f"{choice.name}-raw", choice.source_id
        channels = tuple(Channel(label, MICROVOLTS, "eeg") for label in labels)
        marker = (Channel("marker", "", "marker"),)
        self._markers, self.eeg = (
            pylsl.StreamOutlet(stream_info(description), max_buffered=BUFFER_S)
            for description in (
                Description(f"{name}-markers", marker, 0, "Markers", "string", f"{source_id}:lost"),
                Description(name, channels, sfreq, source_id=source_id),
            )
        )
        self._sfreq, self._start = sfreq, 0.0
        self._counter = SampleCounter(sfreq, choice.board.counter_step)
        self._timebase = TimeBase("auto", JUMP_S)  # the board's crystal drifts against our clock
        self._timebase.connect(name, sfreq)

    def push(self, rows: Floats, arrival: float) -> int:
        """Returns how many samples were lost."""
        samples, indices, lost = self._counter(rows, arrival)
        if not len(indices):
            return 0
        self._start = self._start or arrival - indices[-1] / self._sfreq
        stamps = self._start + indices / self._sfreq
        _, signal_times = self._timebase.place(stamps, samples, 0 * stamps + arrival)
        times = self._timebase.our_times(signal_times)
        for count, t in zip(lost[lost > 0], times[lost > 0], strict=True):
            self._markers.push_sample([f"{LOST_PREFIX}{count}"], t)
        self.eeg.push_chunk(samples.astype("f4", order="C"), times.tolist())
        return int(lost.sum())


def publish(choice: BoardChoice, parent: Connection) -> None:
    """Sends the number of samples lost now and then, and at the end a text that says why."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl+C reaches us too; the parent ends us
    logging.disable()
    stop = threading.Event()
    threading.Thread(target=_end_with_parent, args=(parent, stop), daemon=True).start()
    try:
        share_scope(choice.network)
        _serve(choice, parent, stop)
    except Exception as error:
        unforeseen = f"Reading the {choice.board.title} failed: {error!r}. Please report this."
        with suppress(OSError):
            parent.send(str(error) if isinstance(error, StreamerError) else unforeseen)
    os._exit(0)  # a driver's threads can outlive its session


def _serve(choice: BoardChoice, parent: Connection, stop: threading.Event) -> None:
    from streamer.edges.boards.driver import opened

    with opened(choice) as driver:
        streams = RawStreams(choice, driver.labels, driver.sfreq)
        parent.send(0)
        streams.eeg.wait_for_consumers(READER_WAIT_S)  # so that the daemon gets the first sample
        driver.start()
        empty_polls, lost, due = 0, 0, 0.0
        while not stop.is_set():
            time.sleep(POLL_S)
            rows = driver.read()
            empty_polls = 0 if len(rows) else empty_polls + 1
            lost += streams.push(rows, now()) if len(rows) else 0
            if empty_polls > SILENT_POLLS:
                raise StreamerError(
                    f"The {choice.board.title} sends nothing. Check its battery, and that it is "
                    "switched on and in range."
                )
            if now() > due:
                parent.send(lost)
                lost, due = 0, now() + NEWS_EVERY_S


def _end_with_parent(parent: Connection, stop: threading.Event) -> None:
    """The parent sends nothing, and its end of the pipe closes however it ends."""
    with suppress(EOFError, OSError):
        parent.recv()
    stop.set()
    time.sleep(EXIT_S)  # to tell the board to stop
    os._exit(0)

"""Writing to a terminal that may block: Ctrl+S stops one, and so does a click on Windows."""

import logging
import os
import queue
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial

from streamer.cli.console import plain

log = logging.getLogger(__name__)

WAITING_LINES = 2000
EXIT_S = 1.0


class Terminal:
    """One thread does all the writing, and only that thread ever waits."""

    def __init__(self) -> None:
        self._waiting: queue.SimpleQueue[Callable[[], object] | None] = queue.SimpleQueue()
        self._dropped = 0
        self._thread = threading.Thread(target=self._write_all, name="terminal", daemon=True)
        self._thread.start()

    @property
    def is_behind(self) -> bool:
        return not self._waiting.empty()

    def write(self, writing: Callable[[], object]) -> None:
        if self._waiting.qsize() < WAITING_LINES:
            self._waiting.put(writing)
        else:
            self._dropped += 1

    def print(self, line: str) -> None:
        """A result, on stdout."""
        self.write(lambda: print(plain(line), flush=True))

    def close(self, timeout: float | None) -> bool:
        """Returns whether all has been written."""
        self._waiting.put(None)
        self._thread.join(timeout)
        return not self._thread.is_alive()

    def _write_all(self) -> None:
        while writing := self._waiting.get():
            with suppress(Exception, SystemExit):  # Rich exits when a pipe is closed
                writing()
            if self._dropped and not self.is_behind:
                dropped, self._dropped = self._dropped, 0
                log.warning("The terminal was blocked, and %d lines were dropped.", dropped)


class _HandOver(logging.Handler):
    def __init__(self, terminal: Terminal, handler: logging.Handler) -> None:
        super().__init__()
        self._terminal, self._handler = terminal, handler

    def emit(self, record: logging.LogRecord) -> None:
        # Not `handle`: that would wait with a lock held that the exit needs.
        self._terminal.write(partial(self._handler.emit, record))


@contextmanager
def detached_terminal(abandon_at_exit: bool = False) -> Iterator[Terminal]:
    """Send all logs and warnings through a `Terminal`.

    With `abandon_at_exit`, a command that has finished ends the process if the terminal is still
    blocked. Python itself could not: it would wait to flush.
    """
    terminal, root = Terminal(), logging.getLogger()
    handlers, root.handlers = root.handlers, [_HandOver(terminal, h) for h in root.handlers]
    logging.captureWarnings(True)
    try:
        yield terminal
        if abandon_at_exit and not terminal.close(EXIT_S):
            os._exit(0)
    finally:
        logging.captureWarnings(False)
        root.handlers = handlers
        terminal.close(None)

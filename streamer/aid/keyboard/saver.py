"""Saving the keyboard's text on a thread of its own, so that a slow disk holds nobody up."""

import logging
import threading
from collections import deque
from contextlib import suppress

from streamer.aid.keyboard.effects import Archive, Store
from streamer.aid.keyboard.saved import Saved
from streamer.aid.keyboard.store import KeyboardStore
from streamer.base.errors import StreamerError

log = logging.getLogger(__name__)

UNSAVED = "The text cannot be saved. Free some space on the disk, or copy it before stopping."
RETRY_S = 5.0
EXIT_S = 5.0


class TypingSaver:
    """What cannot be written is kept, and tried again."""

    def __init__(self, store: KeyboardStore) -> None:
        self._store = store
        self._archives: deque[str] = deque()
        self._latest: Saved | None = None
        self._written: Saved | None = None
        self._wake, self._writing = threading.Event(), threading.Lock()
        self._closing = False
        self._thread = threading.Thread(target=self._run, name="typing saver", daemon=True)
        self.problem = ""
        self._thread.start()

    def keep(self, effect: Archive | Store) -> None:
        if isinstance(effect, Archive):
            self._archives.append(effect.text)
        else:
            self._latest = effect.saved
        self._wake.set()

    def flush(self) -> bool:
        """Returns whether all is on the disk."""
        with self._writing, suppress(StreamerError):
            self._write()
            self.problem = ""
            return True
        return False

    def close(self) -> None:
        self._closing = True
        self._wake.set()
        self._thread.join(EXIT_S)

    def _run(self) -> None:
        closing = False
        while not closing:
            self._wake.wait(RETRY_S if self.problem else None)
            self._wake.clear()
            closing = self._closing
            try:
                with self._writing:
                    self._write()
                self.problem = ""
            except Exception as error:
                if not self.problem:
                    log.warning("%s", error, exc_info=not isinstance(error, StreamerError))
                self.problem = UNSAVED

    def _write(self) -> None:
        latest = self._latest  # first, since all that it has dropped is queued by now
        while self._archives:
            self._store.archive(self._archives[0])
            self._archives.popleft()
        if latest and latest is not self._written:
            self._store.save(latest)
            self._written = latest

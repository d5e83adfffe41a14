"""Whether a daemon runs on a data folder, where its pages are, and how it ended."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress

from filelock import FileLock, Timeout

from streamer.base.errors import StreamerError
from streamer.base.settings.data_folder import DataFolder
from streamer.base.system.files import make_private_folder, write_text

log = logging.getLogger(__name__)

PROBE_S = 0.5  # somebody who only asks holds the lock for a moment


class Presence:
    """The system frees the lock however the daemon ends. Only a crash leaves the address."""

    def __init__(self, folder: DataFolder) -> None:
        self._folder, self._address = folder.computer, folder.computer / "address.txt"
        self._lock = FileLock(folder.computer / "daemon.lock", thread_local=False)

    @property
    def is_running(self) -> bool:
        if not self._folder.is_dir():
            return False
        try:
            with self._lock.acquire(blocking=False):
                return False
        except Timeout:
            return True

    @property
    def address(self) -> str | None:
        with suppress(OSError, ValueError):
            return self._address.read_text("utf-8")
        return None

    @contextmanager
    def held(self) -> Iterator[None]:
        """For as long as the daemon runs. It runs on if the folder cannot be written."""
        with ExitStack() as stack:
            try:
                make_private_folder(self._folder)
                stack.enter_context(self._lock.acquire(PROBE_S))
                self._address.unlink(missing_ok=True)
            except Timeout:
                log.warning(
                    "Another streamer of this name runs, at %s, and both would save the same "
                    "text. Use that one, or give this one another --name.", self.address,
                )  # fmt: skip
            except (OSError, StreamerError) as error:
                log.debug("Not marking the data folder as in use: %s", error)
            yield
            if self._lock.is_locked:
                with suppress(OSError):
                    self._address.unlink()

    def announce(self, address: str) -> None:
        if self._lock.is_locked:
            with suppress(StreamerError):
                write_text(self._address, address)

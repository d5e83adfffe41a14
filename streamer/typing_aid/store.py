"""Keeping the keyboard's text and choices on disk."""

import logging
import os
import time

from pydantic import ValidationError

from streamer.common.errors import StreamerError
from streamer.settings.data_folder import DataFolder
from streamer.system.files import atomic_output
from streamer.typing_aid.saved import Saved

log = logging.getLogger(__name__)


class KeyboardStore:
    def __init__(self, folder: DataFolder) -> None:
        self._folder = folder
        self._path, self._archive = folder.path / "keyboard.json", folder.path / "earlier-text.txt"
        self._unread = False

    def load(self) -> Saved | None:
        """None if nobody has typed here yet."""
        try:
            return Saved.model_validate_json(self._path.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return None
        except (OSError, ValidationError):
            log.warning("Cannot read %s. Starting afresh, and keeping it as *.unread.", self._path)
            self._unread = True
            return Saved()

    def save(self, saved: Saved) -> None:
        self._folder.prepare()
        if self._unread and self._path.exists():
            name = f"keyboard-{time.strftime('%Y%m%d-%H%M%S')}.unread"
            try:
                self._path.rename(self._path.with_name(name))
            except OSError as error:
                raise _cannot_write(error) from None
        self._unread = False
        with atomic_output(self._path, overwrite=True) as scratch:
            scratch.write_text(saved.model_dump_json(), encoding="utf-8")

    def archive(self, text: str) -> None:
        self._folder.prepare()
        try:
            with self._archive.open("a", encoding="utf-8") as file:
                file.write(f"{text}\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise _cannot_write(error) from None


def _cannot_write(error: OSError) -> StreamerError:
    return StreamerError(
        f"Cannot write {error.filename or 'the text'}: {error.strerror}. "
        "Check the folder's permissions and free space."
    )

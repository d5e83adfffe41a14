"""Keeping the keyboard's text and choices on disk."""

import logging
import os
from pathlib import Path

from pydantic import ValidationError

from streamer.aid.keyboard.saved import Saved
from streamer.base.errors import StreamerError
from streamer.base.system.files import keep_unread, make_private_folder, write_text

log = logging.getLogger(__name__)


class KeyboardStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._path, self._archive = folder / "keyboard.json", folder / "earlier-text.txt"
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
        make_private_folder(self._folder)
        if self._unread and self._path.exists():
            try:
                keep_unread(self._path)
            except OSError as error:
                raise _cannot_write(error) from None
        self._unread = False
        write_text(self._path, saved.model_dump_json())

    def archive(self, text: str) -> None:
        make_private_folder(self._folder)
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

"""Keeping the keyboard's text and choices on disk."""

import logging
import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from pydantic_core import from_json

from streamer.aid.keyboard.saved import Saved
from streamer.base.errors import StreamerError
from streamer.base.system.files import keep_unread, make_private_folder
from streamer.base.system.spares import refresh_spare, spare_of, write_with_spare

log = logging.getLogger(__name__)


class KeyboardStore:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._path, self._archive = folder / "keyboard.json", folder / "earlier-text.txt"
        self._unread, self.notice = False, ""

    def load(self) -> Saved | None:
        """None if nobody has typed here yet. After damage, `notice` says what was done."""
        try:
            saved = Saved.model_validate_json(content := self._path.read_bytes())
        except OSError as error:
            is_absent = isinstance(error, FileNotFoundError | NotADirectoryError)
            if is_absent and not spare_of(self._path).is_file():
                return None
            content = b""
        except ValidationError:
            pass
        else:
            refresh_spare(self._path)
            return saved
        self._unread, (own, is_whole), (spare, _) = True, _sound_fields(content), self._spare()
        source = (
            "from its last good copy" if spare and not is_whole else "as far as it could be read"
        )
        self.notice = f"The stored text was damaged, and is restored {source}."
        log.warning("%s %s is kept as *.unread.", self.notice, self._path)
        return Saved.model_validate(spare | own if is_whole else own | spare)

    def save(self, saved: Saved) -> None:
        make_private_folder(self._folder)
        if self._unread and self._path.exists():
            try:
                keep_unread(self._path)
            except OSError as error:
                raise _cannot_write(error) from None
        self._unread = False
        write_with_spare(self._path, saved.model_dump_json())

    def archive(self, text: str) -> None:
        make_private_folder(self._folder)
        try:
            with self._archive.open("a", encoding="utf-8") as file:
                file.write(f"{text}\n")
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise _cannot_write(error) from None

    def _spare(self) -> tuple[dict[str, Any], bool]:
        with suppress(OSError):
            return _sound_fields(spare_of(self._path).read_bytes())
        return {}, False


def _sound_fields(content: bytes) -> tuple[dict[str, Any], bool]:
    """Those that can be read and are valid, and whether the JSON was whole."""
    found, is_whole = None, False
    with suppress(ValueError):
        # The cut may fall within a character.
        found = from_json(content.decode(errors="ignore"), allow_partial="trailing-strings")
        is_whole = isinstance(from_json(content), dict)
    sound = {}
    for name, value in found.items() if isinstance(found, dict) else ():
        with suppress(ValidationError):
            Saved.model_validate({name: value})
            sound[name] = value
    return sound, is_whole


def _cannot_write(error: OSError) -> StreamerError:
    return StreamerError(
        f"Cannot write {error.filename or 'the text'}: {error.strerror}. "
        "Check the folder's permissions and free space."
    )

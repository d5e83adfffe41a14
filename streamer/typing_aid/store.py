"""Where the pages keep text, recordings and models."""

import logging
import time
from contextlib import suppress
from pathlib import Path

from platformdirs import user_data_path
from pydantic import ValidationError

from streamer.common.errors import StreamerError
from streamer.settings.config import Config
from streamer.system.files import atomic_output
from streamer.typing_aid.keyboard import Saved

log = logging.getLogger(__name__)


class Storage:
    """One folder for each daemon name, readable by its owner alone."""

    def __init__(self, config: Config) -> None:
        self.folder = (config.data_dir or user_data_path("streamer", appauthor=False)) / config.name
        self.latest_model = self.folder / "click.model"
        self._keyboard = self.folder / "keyboard.json"

    def prepare(self) -> Path:
        try:
            self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise StreamerError(
                f"Cannot create {self.folder}: {error.strerror}. Choose another with --data-dir."
            ) from None
        return self.folder

    def load_keyboard(self) -> Saved:
        try:
            return Saved.model_validate_json(self._keyboard.read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return Saved()
        except (OSError, ValidationError):
            kept = self._keyboard.with_name(f"keyboard-{time.strftime('%Y%m%d-%H%M%S')}.unread")
            log.warning(
                "Cannot read %s. Keeping it as %s, and starting afresh.", self._keyboard, kept.name
            )
            with suppress(OSError):
                self._keyboard.rename(kept)
            return Saved()

    def save_keyboard(self, saved: Saved) -> None:
        self.prepare()
        with atomic_output(self._keyboard, overwrite=True) as scratch:
            scratch.write_text(saved.model_dump_json(indent=2), encoding="utf-8")

"""One person's folder."""

import logging
import re
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ValidationError

from streamer.aid.language.alphabets import alphabet_of
from streamer.base.errors import StreamerError
from streamer.base.settings.config import AMPLIFIER, POINTER, Config
from streamer.base.system.files import keep_unread, make_private_folder, write_text
from streamer.edges.boards.choice import check_fit_to_keep

log = logging.getLogger(__name__)

FIRST, FIRST_NAME = "first", "First profile"
NAME_CHARS = 40
CARD = "profile.json"
RECORDINGS = "recordings"
EQUIPMENT = (*AMPLIFIER, "gaze")
FLASHING = ("flash_rate_hz", "flash_contrast", "flash_groups", "speller_confidence")
# What a page may change. None of these names a host, or any file but a serial port.
KEPT_SETTINGS = (*EQUIPMENT, "method", "false_clicks_per_min", "language", "voice", *FLASHING)
# Only these are exported, imported and deleted: the first profile's folder may hold anything.
OWN_FILE = re.compile(
    rf"({RECORDINGS}/)?(profile\.json|keyboard\.json|earlier-text\.txt|\w[\w.-]{{0,120}}"
    r"(\.(model|baseline|vhdr|vmrk|eeg|unread)|-(gaze|selections)\.csv))"
)


@cache
def _warn_once(text: str) -> None:
    """The pages read the profiles every second."""
    log.warning("%s", text)


class Card(BaseModel):
    """`profile.json`."""

    version: Literal[1] = 1
    name: str = ""
    settings: dict[str, Any] = {}


_UNREADABLE = Card()


def checked_settings(**settings: Any) -> dict[str, Any]:
    """As they are stored. Raises unless a profile may hold them."""
    if others := settings.keys() - set(KEPT_SETTINGS):
        raise StreamerError(f"A profile cannot hold the setting {min(others)}. Give it as a flag.")
    config = Config(**settings)
    alphabet_of(config.language)
    check_fit_to_keep(config)
    if config.gaze == POINTER:
        raise StreamerError("A profile cannot follow the system's pointer. Give --gaze pointer.")
    return {name: getattr(config, name) for name in settings}


@dataclass(frozen=True)
class Profile:
    id: str
    path: Path

    @property
    def name(self) -> str:
        return self._card().name or (FIRST_NAME if self.id == FIRST else self.id)

    @property
    def settings(self) -> dict[str, Any]:
        """One that is not valid is left out, since nobody may be there to mend it."""
        usable: dict[str, Any] = {}
        for name, value in self._card().settings.items():
            try:
                usable |= checked_settings(**{name: value})
            except StreamerError as error:
                _warn_once(f"{self.path / CARD}: {error} It is ignored.")
        return usable

    @property
    def is_blank(self) -> bool:
        return not self._card().name and all(file.name == CARD for file in self.files())

    @property
    def baseline(self) -> Path:
        return self.path / "latest.baseline"

    @property
    def recordings(self) -> Path:
        return self.path / RECORDINGS

    def settings_under(self, given: Config) -> dict[str, Any]:
        """Less its amplifier, if the settings above it name another."""
        kept = self.settings
        is_another = given.stream or given.board not in (None, kept.get("board"))
        return {name: v for name, v in kept.items() if not (is_another and name in AMPLIFIER)}

    def model(self, kind: str) -> Path:
        return self.path / f"{kind}.model"

    def files(self) -> list[Path]:
        """Links are left out, since they may lead anywhere."""
        folders = [self.path, *[self.recordings] * (not self.recordings.is_symlink())]
        return sorted(
            file
            for folder in folders
            for file in folder.glob("*")
            if OWN_FILE.fullmatch(file.relative_to(self.path).as_posix())
            and file.is_file()
            and not file.is_symlink()
        )

    def change(self, name: str | None = None, **settings: Any) -> None:
        """A setting of None goes back to its default."""
        card = self._card()
        merged = card.settings | checked_settings(**settings)
        kept = {key: value for key, value in merged.items() if value is not None}
        make_private_folder(self.path)
        if card is _UNREADABLE:  # it may be a later version's
            with suppress(OSError):
                keep_unread(self.path / CARD)
        write_text(self.path / CARD, Card(name=name or card.name, settings=kept).model_dump_json())

    def _card(self) -> Card:
        try:
            return Card.model_validate_json((self.path / CARD).read_bytes())
        except (FileNotFoundError, NotADirectoryError):
            return Card()
        except (OSError, ValidationError):
            _warn_once(f"Cannot read {self.path / CARD}, so its name and settings are not used.")
            return _UNREADABLE

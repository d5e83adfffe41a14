"""One person's folder."""

import logging
import os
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
from streamer.base.system.files import keep_unread, make_private_folder
from streamer.base.system.spares import SPARE_ENDING, load_or_spare, spare_of, write_with_spare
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
# Given at the start, these are for one person, and do not apply to another profile.
PERSONAL = ("model", "baseline", "save_baseline", "dwell", "profile")
OWN_FILE = re.compile(
    rf"{RECORDINGS}/.*|profile\.json|keyboard\.json|earlier-text\.txt|\w[\w.-]{{0,120}}"
    r"(\.(model|baseline|vhdr|vmrk|eeg|unread)|-(gaze|selections)\.csv)"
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


def checked_settings(**settings: Any) -> dict[str, Any]:
    """As they are stored. Raises unless a profile may hold them."""
    if others := settings.keys() - set(KEPT_SETTINGS):
        raise StreamerError(f"A profile cannot hold the setting {min(others)}. Use an option.")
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
        return not self._card().name and all(
            file.name.removesuffix(SPARE_ENDING) == CARD or not self.is_own(file)
            for file in self.files()
        )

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
        """All that its folder holds, links included."""
        inner = ("profiles", "computer") if self.id == FIRST else ()
        found = []
        for folder, folders, names in os.walk(self.path):
            if Path(folder) == self.path:
                folders[:] = [name for name in folders if name not in inner]
            links = [name for name in folders if Path(folder, name).is_symlink()]
            found += [Path(folder, name) for name in (*names, *links)]
        return sorted(found)

    def is_own(self, file: Path) -> bool:
        """The first profile's folder may hold anything, and the rest is not ours to delete."""
        name = file.relative_to(self.path).as_posix().removesuffix(SPARE_ENDING)
        return self.id != FIRST or bool(OWN_FILE.fullmatch(name))

    def change(self, name: str | None = None, **settings: Any) -> None:
        """A setting of None goes back to its default."""
        card = self._card()
        merged = card.settings | checked_settings(**settings)
        kept = {key: value for key, value in merged.items() if value is not None}
        make_private_folder(self.path)
        if self.problem:  # it may be a later version's
            with suppress(OSError):
                keep_unread(self.path / CARD)
        card = Card(name=name or card.name, settings=kept)
        write_with_spare(self.path / CARD, card.model_dump_json())

    @property
    def problem(self) -> str:
        return self._read()[1]

    def _card(self) -> Card:
        return self._read()[0] or Card()

    def _read(self) -> tuple[Card | None, str]:
        path = self.path / CARD
        is_stored = path.exists() or spare_of(path).exists()
        card, problem = load_or_spare(path, _card_in) if is_stored else (None, "")
        if problem:
            _warn_once(problem)
        return card, problem


def _card_in(path: Path) -> Card:
    try:
        return Card.model_validate_json(path.read_bytes())
    except (OSError, ValidationError):
        raise StreamerError(
            f"Cannot read {path}, so its name and settings are not used. Choose the amplifier and "
            "the eye tracker again, on the set-up page."
        ) from None

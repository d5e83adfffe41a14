"""All of a daemon's profiles, and which of them has been picked."""

import logging
import re
import secrets
import shutil
import unicodedata
from contextlib import suppress
from pathlib import Path
from typing import Any

from streamer.aid.profiles.profile import FIRST, NAME_CHARS, Profile
from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.base.settings.data_folder import DataFolder
from streamer.base.system.files import make_private_folder
from streamer.base.system.spares import load_or_spare, spare_of, write_with_spare

log = logging.getLogger(__name__)

_ID = re.compile(r"[a-z0-9-]{1,60}")


class ProfileStore:
    def __init__(self, config: Config) -> None:
        self.folder = DataFolder(config)
        self.first = Profile(FIRST, self.folder.path)
        self._choice = self.folder.computer / "profile.txt"

    def all(self) -> list[Profile]:
        """The first is left out while it holds nothing."""
        others = [
            Profile(path.name, path)
            for path in self.folder.profiles.glob("*")
            if _ID.fullmatch(path.name) and path.name != FIRST
            if path.is_dir() and not path.is_symlink()
        ]
        found = others if self.first.is_blank else [self.first, *others]
        return sorted(found, key=lambda profile: profile.name.casefold())

    def find(self, wanted: str) -> Profile:
        """By name, or else by id. No path is ever made of `wanted`."""
        name = " ".join(wanted.split()).casefold()
        named = [profile for profile in self.all() if profile.name.casefold() == name]
        if len(named) > 1:
            ids = " or ".join(profile.id for profile in named)
            raise StreamerError(f"Several profiles are named {wanted!r}. Give {ids} instead.")
        return named[0] if named else self.with_id(wanted)

    def with_id(self, wanted: str) -> Profile:
        if found := next((profile for profile in self.all() if profile.id == wanted), None):
            return found
        known = ", ".join(repr(profile.name) for profile in self.all())
        remedy = f"Choose from {known}." if known else "Make one on the set-up page."
        raise StreamerError(f"There is no profile {wanted!r} in {self.folder.path}. {remedy}")

    @property
    def picked(self) -> Profile | None:
        return self._read_choice()[0]

    @property
    def problem(self) -> str:
        """Why the profile that was picked is not known any more."""
        picked, problem = self._read_choice()
        return "" if picked else problem

    def pick(self, profile: Profile) -> None:
        if self._read_choice() != (profile, ""):
            make_private_folder(self.folder.computer)
            write_with_spare(self._choice, profile.id)

    def _read_choice(self) -> tuple[Profile | None, str]:
        return load_or_spare(self._choice, self._named_in) if self._choice.exists() else (None, "")

    def _named_in(self, path: Path) -> Profile:
        with suppress(OSError, ValueError, StreamerError):
            wanted = path.read_text("utf-8").strip()
            return self.first if wanted == FIRST else self.with_id(wanted)
        raise StreamerError(
            "The profile that was in use cannot be found, so its text and its eye tracker are not "
            "used. Pick or make a profile on the set-up page."
        )

    def resume(self, named: str | None = None) -> tuple[Profile, bool]:
        """The profile to start with, and whether it has been picked. Naming one picks it."""
        picked = self.find(named) if named else self.picked
        try:
            if picked:
                self.pick(picked)
        except StreamerError as error:  # a full disk must not keep anyone from typing
            log.warning("%s", error)
        return picked or self.first, picked is not None

    def create(self, name: str, **settings: Any) -> Profile:
        profile = self.place_for(name := self.checked_name(name))
        try:
            profile.change(name, **settings)
        except StreamerError:
            shutil.rmtree(profile.path, ignore_errors=True)
            raise
        return profile

    def place_for(self, name: str) -> Profile:
        """Its folder does not exist yet, and has a name that suits every system."""
        letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode().lower()
        words = re.findall(r"[a-z0-9]+", letters[:NAME_CHARS])
        unique = "-".join([*words, secrets.token_hex(3)])
        return Profile(unique, self.folder.profiles / unique)

    def rename(self, profile: Profile, name: str) -> None:
        profile.change(self.checked_name(name, profile))

    def checked_name(self, name: str, owner: Profile | None = None) -> str:
        name = " ".join(unicodedata.normalize("NFC", name).split())
        has_controls = any(unicodedata.category(c) in ("Cc", "Cs") for c in name)
        if not 0 < len(name) <= NAME_CHARS or has_controls:
            raise StreamerError(f"Give the profile a name of 1 to {NAME_CHARS} plain characters.")
        if any(name.casefold() == other.name.casefold() for other in self.all() if other != owner):
            raise StreamerError(f"There is a profile {name!r} already. Choose another name.")
        return name

    def delete(self, profile: Profile) -> list[Path]:
        """Returns the files in the first profile's folder that are not ours, and so are left."""
        try:
            if profile == self.picked:
                self._choice.unlink()
                spare_of(self._choice).unlink(missing_ok=True)
            if profile != self.first:
                shutil.rmtree(profile.path)
            for file in filter(profile.is_own, profile.files()):
                file.unlink()
        except OSError as error:
            raise StreamerError(
                f"Cannot delete {error.filename}: {error.strerror}. Close any program that has it "
                "open, and try again."
            ) from None
        return profile.files()


def told_of_leftovers(files: list[Path]) -> str:
    names = ", ".join(file.name for file in files[:5]) + ", and more" * (len(files) > 5)
    return f"These files are not streamer's, and were left in {files[0].parent}: {names}."

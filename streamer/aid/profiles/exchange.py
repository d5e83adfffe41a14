"""A profile as one ZIP file, to keep or to take to another computer."""

import filecmp
import logging
import re
import shutil
import time
import zipfile
import zlib
from itertools import count
from pathlib import Path, PureWindowsPath

from pydantic import ValidationError

from streamer.aid.profiles.profile import CARD, NAME_CHARS, Card, Profile
from streamer.aid.profiles.store import ProfileStore
from streamer.base.errors import StreamerError
from streamer.base.limits import MAX_PROFILE_BYTES, MAX_PROFILE_FILES, MAX_SETTINGS_BYTES
from streamer.base.system.archive import check_packing
from streamer.base.system.files import (
    atomic_output,
    check_readable,
    make_private_folder,
    move,
    scratch_folder,
)
from streamer.base.system.spares import SPARE_ENDING, spare_of

log = logging.getLogger(__name__)

SPARE_BYTES = 2**27  # for the typed text, which must still find room afterwards
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, KeyError, RuntimeError)
_NAMED_FILE = re.compile(rb"(?i)(?:Data|Marker)File\s*[=:]([^\r\n]*)")
# On Windows these are devices, whatever the ending, or lead to another folder or drive.
_UNSAFE = re.compile(r"(?i)^(con|prn|aux|nul|(com|lpt)\d)(\.|$)|\\|^[a-z]:|\x00")


def export_profile(profile: Profile, path: Path, overwrite: bool = False) -> str:
    """Returns what to tell the user of anything that was left out."""
    card = Card(name=profile.name, settings=profile.settings)
    notice = ""
    with (
        atomic_output(path, overwrite) as scratch,
        zipfile.ZipFile(scratch, "w", strict_timestamps=False) as archive,
    ):
        archive.writestr(CARD, card.model_dump_json())
        files = profile.files()
        links = [file for file in files if file.is_symlink() or not file.is_file()]
        written = profile.path / CARD, spare_of(profile.path / CARD)
        for file in files:
            if file not in (*written, *links) and not _is_needless_spare(file):
                archive.write(file, file.relative_to(profile.path).as_posix())
        if links:  # they may lead anywhere, so they are named and not followed
            lines = [f"Not followed: {file.relative_to(profile.path)}\n" for file in links]
            archive.writestr(f"links-{time.strftime('%Y%m%d-%H%M%S')}.txt", "".join(lines))
            notice = f"Links were not followed. The export lists all {len(links)} of them."
            log.warning("%s", notice)
    return notice


def import_profile(store: ProfileStore, path: Path) -> Profile:
    """Always as a new profile, which appears whole or not at all."""
    check_readable(path, MAX_PROFILE_BYTES)
    make_private_folder(store.folder.profiles)
    try:
        with zipfile.ZipFile(path) as archive, scratch_folder(store.folder.profiles) as scratch:
            _check_members(archive.infolist(), scratch)
            name = _free_name(store, Card.model_validate_json(archive.read(CARD)).name)
            unpacked = Profile("", scratch / "profile")
            make_private_folder(unpacked.path)
            archive.extractall(unpacked.path)
            _check_headers(unpacked)
            unpacked.change(name)
            move(unpacked.path, (profile := store.place_for(name)).path)
    except _DAMAGE as error:
        is_of_card = isinstance(error, KeyError | ValidationError)
        reason = "its profile.json is missing or not valid" if is_of_card else error
        raise StreamerError(
            f"{path.name} is damaged, or is not a profile that this streamer can read: {reason}. "
            "Export it again, or upgrade streamer."
        ) from None
    except OSError as error:
        raise StreamerError(
            f"Cannot import {path.name}: {error.strerror or error}. Check the file, and the free "
            f"space of {store.folder.path}."
        ) from None
    return profile


def check_room(folder: Path, size: int) -> None:
    if size > min(MAX_PROFILE_BYTES, shutil.disk_usage(folder).free - SPARE_BYTES):
        raise StreamerError(
            f"The profile needs {size / 2**20:,.0f} MiB, which is more than is free, or than the "
            f"limit of {MAX_PROFILE_BYTES / 2**30:g} GiB. Free some space, or leave out recordings."
        )


def _is_needless_spare(file: Path) -> bool:
    """One that differs from its file may be the only copy that is whole."""
    original = file.with_suffix("")
    is_spare = file.suffix == SPARE_ENDING and original.is_file()
    return is_spare and filecmp.cmp(original, file, shallow=False)


def _check_members(members: list[zipfile.ZipInfo], folder: Path) -> None:
    if len(members) > MAX_PROFILE_FILES:
        raise ValueError(f"it has over {MAX_PROFILE_FILES:,} files")
    for member in members:
        name = member.filename
        parts = name.removesuffix("/").split("/")
        if any(part in ("", ".", "..") or _UNSAFE.search(part) for part in parts):
            raise ValueError(f"{name[:80]!r} is no part of a profile")
        if (
            name.removesuffix(SPARE_ENDING) in (CARD, "keyboard.json") or name.endswith(".vhdr")
        ) and member.file_size > 16 * MAX_SETTINGS_BYTES:
            raise ValueError(f"{name} is over the size limit")
    check_packing(members)
    check_room(folder, sum(member.file_size for member in members))


def _check_headers(profile: Profile) -> None:
    """Training follows a lesson's header to the files that it names."""
    for header in (file for file in profile.files() if file.suffix == ".vhdr"):
        text = header.read_bytes()
        names = [named.decode("latin-1").strip() for named in _NAMED_FILE.findall(text)]
        if b"\0" in text or any(PureWindowsPath(name).name != name for name in names):
            raise ValueError(f"{header.name} points at a file outside the profile")


def _free_name(store: ProfileStore, name: str) -> str:
    taken = {profile.name.casefold() for profile in store.all()}
    name = " ".join(name.split())[:NAME_CHARS] or "Imported"
    numbered = (f"{name[: NAME_CHARS - 7].strip()} ({n})" if n > 1 else name for n in count(1))
    return store.checked_name(next(one for one in numbered if one.casefold() not in taken))

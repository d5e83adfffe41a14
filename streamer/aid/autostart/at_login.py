"""Switching the start at log-in on and off."""

import os
import subprocess
import sys
from pathlib import Path

from streamer.aid.autostart.entries import entry_for
from streamer.aid.profiles.store import ProfileStore
from streamer.base.errors import StreamerError
from streamer.base.settings.config import PREFIX, Config, to_toml
from streamer.base.settings.web_access import checked_token
from streamer.base.system.files import make_private_folder, write_text
from streamer.edges.boards.choice import check_flags
from streamer.edges.lsl.scope import users_file

SCRIPT = """\
# Written by `streamer autostart on`. The system runs it at log-in.
import os
import sys

os.environ.update({variables!r})
sys.path[:1] = filter(None, os.environ.get("PYTHONPATH", "").split(os.pathsep))
sys.argv[1:] = ["kiosk", "--config", {settings!r}, "--owner", {owner!r}]

from streamer.cli import main

main()
"""


def check_has_pages(config: Config) -> None:
    if config.web == "off":
        raise StreamerError("That opens the keyboard, which needs the pages. Leave out --web off.")
    checked_token(config)


def lasting_settings(config: Config) -> str:
    """A profile that is picked later must not be overruled by the flag."""
    return to_toml(config.without("profile"))


def environment_without_settings() -> dict[str, str]:
    """For a process that gets its settings in a file, which variables would overrule."""
    return {name: value for name, value in os.environ.items() if not name.startswith(PREFIX)}


class AtLogin:
    def __init__(self, config: Config) -> None:
        self._config, self._profiles = config, ProfileStore(config)
        self.entry = entry_for(config.name)
        folder = self._profiles.folder.computer.absolute()
        self._script, self._settings = folder / "at-login.py", folder / "at-login.toml"

    @property
    def is_on(self) -> bool:
        return self._script.is_file() and self.entry.exists()

    def switch_on(self) -> None:
        """The settings are kept as they are now, with the variables that a log-in would lack."""
        check_has_pages(self._config)
        check_flags(self._config)
        make_private_folder(self._script.parent)
        owner = self._profiles.resume(self._config.profile)[0]
        write_text(self._settings, lasting_settings(self._config))
        script = SCRIPT.format(variables=_variables(), settings=str(self._settings), owner=owner.id)
        write_text(self._script, script)
        try:
            self.entry.install(self._command())
        except OSError as error:
            raise self._refused(error) from None

    def switch_off(self) -> None:
        try:
            self.entry.remove()
            self._script.unlink(missing_ok=True)
            self._settings.unlink(missing_ok=True)
        except OSError as error:
            raise self._refused(error) from None

    def start_now(self) -> subprocess.Popen[bytes]:
        """As at log-in, so that it outlives this process and its terminal."""
        flags = 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
        nothing = subprocess.DEVNULL
        return subprocess.Popen(
            self._command(), stdin=nothing, stdout=nothing, stderr=nothing, cwd=self._script.parent,
            env=environment_without_settings(), start_new_session=True, creationflags=flags,
        )  # fmt: skip

    def _command(self) -> list[str]:
        windowless = Path(sys.executable).with_name("pythonw.exe")
        return [str(windowless) if windowless.is_file() else sys.executable, str(self._script)]

    def _refused(self, error: OSError) -> StreamerError:
        return StreamerError(
            f"Cannot change {self.entry}: {error.strerror}. Check its permissions, or ask the "
            "computer's administrator."
        )


def _variables() -> dict[str, str]:
    paths = {
        name: [Path(part) for part in os.environ.get(name, "").split(os.pathsep) if part]
        for name in ("PYTHONPATH", "PYLSL_LIB")
    } | {"LSLAPICFG": list(filter(None, [users_file()]))}
    return {
        name: os.pathsep.join(str(part.absolute()) for part in parts)
        for name, parts in paths.items()
        if parts
    }

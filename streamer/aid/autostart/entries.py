"""Each system's own way to run a command at log-in. None needs an administrator."""

import plistlib
import re
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol

from platformdirs import user_config_path

from streamer.base.errors import StreamerError
from streamer.base.system.files import write_text

RUN_KEY = r"Software\Microsoft\Windows\CurrentVersion\Run"
APPROVAL_KEY = r"Software\Microsoft\Windows\CurrentVersion\Explorer\StartupApproved\Run"
_SWITCHED_OFF = re.compile(r"(?mi)^(Hidden *= *true|X-GNOME-Autostart-enabled *= *false)")
RUN_CHARS = 260  # Windows skips a longer command, and says nothing


class Entry(Protocol):
    """`str` of one says where it is."""

    def exists(self) -> bool: ...

    def install(self, command: Sequence[str]) -> None: ...

    def remove(self) -> None: ...


@dataclass(frozen=True)
class _FileEntry:
    path: Path

    def __str__(self) -> str:
        return str(self.path)

    def exists(self) -> bool:
        return self.path.is_file()

    def remove(self) -> None:
        self.path.unlink(missing_ok=True)

    def _write(self, text: str) -> None:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        write_text(self.path, text)


class DesktopEntry(_FileEntry):
    """For the Linux desktops, by the XDG Autostart specification."""

    def exists(self) -> bool:
        """A desktop's own settings switch an entry off by adding a line to it."""
        with suppress(OSError, ValueError):
            return not _SWITCHED_OFF.search(self.path.read_text("utf-8"))
        return False

    def install(self, command: Sequence[str]) -> None:
        self._write(
            "[Desktop Entry]\nType=Application\nName=streamer\n"
            "Comment=Starts streamer, and opens its keyboard\n"
            f"Exec={' '.join(map(_desktop_word, command))}\nTerminal=false\n"
        )


def _desktop_word(word: str) -> str:
    """Escaped once as an argument, and once more as the key's value."""
    quoted = '"{}"'.format(re.sub(r'["`$\\]', r"\\\g<0>", word))
    return quoted.replace("\\", "\\\\").replace("\n", "\\n").replace("%", "%%")


class LaunchAgent(_FileEntry):
    """For macOS."""

    def install(self, command: Sequence[str]) -> None:
        agent = {
            "Label": self.path.stem,
            "ProgramArguments": list(command),
            "RunAtLoad": True,
            "KeepAlive": {"SuccessfulExit": False},
            "ProcessType": "Interactive",  # or the system throttles it
            "LimitLoadToSessionType": "Aqua",
        }
        self._write(plistlib.dumps(agent).decode())


if sys.platform == "win32":
    import winreg

    @dataclass(frozen=True)
    class RunValue:
        name: str

        def __str__(self) -> str:
            return rf"HKEY_CURRENT_USER\{RUN_KEY}\{self.name}"

        def exists(self) -> bool:
            """The Task Manager bans one by making the first byte of its approval odd."""
            return bool(self._value(RUN_KEY)) and not (self._value(APPROVAL_KEY) or b"\0")[0] % 2

        def _value(self, path: str) -> Any:
            with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, path) as key:
                return winreg.QueryValueEx(key, self.name)[0]
            return None

        def install(self, command: Sequence[str]) -> None:
            line = windows_line(command)
            self.remove()  # with it goes any ban from the Task Manager
            with winreg.CreateKey(winreg.HKEY_CURRENT_USER, RUN_KEY) as key:
                winreg.SetValueEx(key, self.name, 0, winreg.REG_SZ, line)

        def remove(self) -> None:
            for path in (RUN_KEY, APPROVAL_KEY):
                with (
                    suppress(FileNotFoundError),
                    winreg.OpenKey(winreg.HKEY_CURRENT_USER, path, 0, winreg.KEY_SET_VALUE) as key,
                ):
                    winreg.DeleteValue(key, self.name)


def windows_line(command: Sequence[str]) -> str:
    if len(line := subprocess.list2cmdline(command)) > RUN_CHARS:
        raise StreamerError(
            f"Windows starts no command of over {RUN_CHARS} characters at log-in, and this one has "
            f"{len(line)}. Put streamer, or its --data-dir, in a folder with a shorter path."
        )
    return line


def entry_for(name: str) -> Entry:
    """For the daemon of this name, on this system."""
    if sys.platform == "win32":
        return RunValue(f"streamer-{name}")
    if sys.platform == "darwin":
        return LaunchAgent(Path.home() / "Library" / "LaunchAgents" / f"streamer.{name}.plist")
    return DesktopEntry(user_config_path() / "autostart" / f"streamer-{name}.desktop")

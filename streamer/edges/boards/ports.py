"""This computer's serial ports, and why one cannot be used."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path, PurePosixPath

from streamer.base.errors import StreamerError

# The names by id come first: they stay the same when a dongle is plugged in again.
PATTERNS = ["/dev/serial/by-id/*", "/dev/ttyUSB*", "/dev/ttyACM*", "/dev/cu.usb*"]
_COM = re.compile(r"(?i)COM\d{1,3}")


def serial_ports() -> list[str]:
    """Found without opening any, since one may be a wheelchair's or a braille display's."""
    by_device: dict[Path, str] = {}
    for pattern in map(Path, PATTERNS):
        for path in sorted(pattern.parent.glob(pattern.name)):
            by_device.setdefault(path.resolve(), str(path))
    return _windows_ports() if sys.platform == "win32" else list(by_device.values())


def is_usual_port(port: str) -> bool:
    """On any system, since a profile can move to another."""
    return bool(_COM.fullmatch(port)) or any(map(PurePosixPath(port).match, PATTERNS))


def check_port(port: str) -> None:
    if not port:
        raise StreamerError(
            f"The board's serial port is not named. {_listing()} Give it with --board-port, or "
            "choose it on the set-up page."
        )
    is_windows = sys.platform == "win32"
    if not (port.upper() in serial_ports() if is_windows else os.path.exists(port)):  # noqa: PTH110
        raise StreamerError(
            f"There is no serial port {port}. {_listing()} Plug in the board's dongle, or choose "
            "another port."
        )
    if is_windows:
        return
    if not Path(port).is_char_device():
        raise StreamerError(f"{port} is no serial port. {_listing()} Choose another port.")
    if not os.access(port, os.R_OK | os.W_OK):
        raise StreamerError(
            f"This user may not open {port}. Run `sudo usermod -aG {_group(port)} $USER`, then log "
            "out and in again."
        )


@contextmanager
def claimed(port: str) -> Iterator[None]:
    """Windows lets one program open a port. Elsewhere two readers would each get half the bytes."""
    if sys.platform == "win32" or not port:
        yield
        return
    import fcntl

    with open(port, "rb", 0, opener=_open_quietly) as device:
        try:
            fcntl.flock(device, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise StreamerError(
                f"Another program has {port} open, perhaps another streamer. Close it."
            ) from None
        yield


def _open_quietly(path: str, flags: int) -> int:
    if sys.platform != "win32":
        flags |= os.O_NOCTTY | os.O_NONBLOCK
    return os.open(path, flags)


def _listing() -> str:
    ports = serial_ports()
    return f"Plugged in: {', '.join(ports)}." if ports else "None is plugged in."


def _group(port: str) -> str:
    with suppress(KeyError, OSError):
        if Path(port).stat().st_gid:  # never advise joining root's
            return Path(port).group()
    return "dialout"


def _windows_ports() -> list[str]:
    ports: list[str] = []
    if sys.platform == "win32":
        import winreg

        name = r"HARDWARE\DEVICEMAP\SERIALCOMM"
        with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, name) as key:
            count = winreg.QueryInfoKey(key)[1]
            ports = [str(winreg.EnumValue(key, i)[1]).upper() for i in range(count)]
    return sorted(ports)

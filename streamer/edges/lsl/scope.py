"""Keeping LSL discovery on this computer unless the user asks for more."""

import logging
import os
import sys
from pathlib import Path

import pylsl

from streamer.base.errors import StreamerError
from streamer.edges.lsl.relay import PORTS
from streamer.edges.lsl.relay_process import start_relay

log = logging.getLogger(__name__)

_QUIET = "[log]\nlevel = -3\n"
# Linux alone is known to multicast on loopback. That finds outlets outside the range of ports, and
# naming the interface keeps liblsl searching where no link has an IPv4 address.
_ON_LOOPBACK = "Interfaces = {127.0.0.1}\nAddressesOverride = {127.0.0.1, 224.0.0.1}\n"
# The relay takes the queries, so liblsl's own responders listen where nobody asks.
_LOCAL = f"""\
[ports]
IPv6 = disable
PortRange = {len(PORTS)}
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.2
MachineAddresses = {{127.0.0.1}}
{_ON_LOOPBACK if sys.platform == "linux" else ""}\
[lab]
KnownPeers = {{127.0.0.1}}
"""


def set_scope(network: bool) -> str:
    """Call before any other LSL function. Returns where discovery looks, in words."""
    if own := users_file():
        _check(own)
        if network:
            log.warning("--network has no effect, because %s sets where LSL looks.", own)
        return f"as {own} says"
    share_scope(network)
    if not network:
        start_relay()
    return "on the local network" if network else "on this computer"


def share_scope(network: bool) -> None:
    """As `set_scope`, for a child process, which its parent's relay serves."""
    if not users_file():
        pylsl.set_config_content(_QUIET if network else _LOCAL + _QUIET)


def liblsl_version() -> str:
    major, minor = divmod(pylsl.library_version(), 100)
    return f"{major}.{minor}"


def join_session(network: bool, session: str) -> None:
    """As `set_scope`, but among the programs that have this SessionID only."""
    own = users_file()
    settings = own.read_text("latin-1") if own else _QUIET if network else _LOCAL + _QUIET
    others = [line for line in settings.splitlines() if not line.strip().startswith("SessionID")]
    pylsl.set_config_content("\n".join([*others, "[lab]", f"SessionID = {session}", ""]))


def users_file() -> Path | None:
    if named := os.environ.get("LSLAPICFG"):
        return Path(named)
    usual = ("lsl_api.cfg", "~/lsl_api/lsl_api.cfg", "/etc/lsl_api/lsl_api.cfg")
    return next((path for name in usual if (path := Path(name).expanduser()).is_file()), None)


def _check(path: Path) -> None:
    """liblsl would skip a missing or invalid file, and search the whole network instead."""
    try:
        lines = path.read_text("latin-1").splitlines()
    except OSError as error:
        raise StreamerError(
            f"Cannot read the LSL configuration {path}: {error.strerror}. "
            "Correct or unset LSLAPICFG."
        ) from None
    section, seen = "", set()
    for number, line in enumerate(map(str.strip, lines), 1):
        key, _, value = map(str.strip, line.partition("="))
        if line.startswith("["):
            section = line
        elif line and not line.startswith(";"):
            if not (key and value) or (section, key) in seen:
                raise StreamerError(
                    f"{path}, line {number}: liblsl would reject this file. Give each key once and "
                    "with a value, start comments with a semicolon, and save it as plain ASCII."
                )
            seen.add((section, key))

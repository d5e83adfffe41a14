"""Keeping LSL discovery on this computer unless the user asks for more."""

import logging
import os
from pathlib import Path

import pylsl

from streamer.common.errors import StreamerError

log = logging.getLogger(__name__)

_QUIET = "[log]\nlevel = -3\n"
# Without KnownPeers, liblsl before 1.18 finds only one of this computer's outlets.
_LOCAL = """\
[ports]
IPv6 = disable
[multicast]
ResolveScope = machine
ListenAddress = 127.0.0.1
MachineAddresses = {127.0.0.1}
[lab]
KnownPeers = {127.0.0.1}
"""


def set_scope(network: bool) -> str:
    """Call before any other LSL function. Returns where discovery looks, in words."""
    if own := _users_file():
        _check(own)
        if network:
            log.warning("--network has no effect, because %s sets where LSL looks.", own)
        return f"as {own} says"
    pylsl.set_config_content(_QUIET if network else _LOCAL + _QUIET)
    return "on the local network" if network else "on this computer"


def liblsl_version() -> str:
    major, minor = divmod(pylsl.library_version(), 100)
    return f"{major}.{minor}"


def join_session(network: bool, session: str) -> None:
    """As `set_scope`, but among the programs that have this SessionID only."""
    own = _users_file()
    settings = own.read_text("latin-1") if own else _QUIET if network else _LOCAL + _QUIET
    others = [line for line in settings.splitlines() if not line.strip().startswith("SessionID")]
    pylsl.set_config_content("\n".join([*others, "[lab]", f"SessionID = {session}", ""]))


def _users_file() -> Path | None:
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

"""Starting the discovery relay, and saying if it fails."""

import logging
import subprocess
import sys
import threading

from streamer.edges.lsl import relay

log = logging.getLogger(__name__)


def start_relay() -> None:
    """It runs until this process ends, also while Ctrl+Z or a debugger holds this one."""
    threading.Thread(target=_run, name="lsl relay", daemon=True).start()


def _run() -> None:
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    try:
        process = subprocess.Popen(
            [sys.executable, "-I", "-S", relay.__file__],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.STDOUT,
            start_new_session=True, creationflags=flags,
        )  # fmt: skip
    except OSError as error:
        return _warn(f"cannot start ({error.strerror})")
    with process:
        assert process.stdout
        if problem := process.stdout.readline():
            _warn(problem.decode(errors="replace").strip())
        process.stdout.read()
    return None if problem else _warn("has ended")


def _warn(problem: str) -> None:
    log.warning(
        "The discovery relay %s, so older LSL clients may not find our streams. "
        "Give them KnownPeers = {127.0.0.1} in their lsl_api.cfg.", problem,
    )  # fmt: skip

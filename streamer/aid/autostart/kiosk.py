"""Keeping the daemon running and the keyboard on the screen, alike on every system.

Windows has nothing that restarts a user's program when it crashes, so this does.
"""

import http.client
import json
import logging
import subprocess
import sys
import threading
import tomllib
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO
from urllib.parse import quote, urlsplit

from filelock import FileLock, Timeout

from streamer.aid.autostart.at_login import AtLogin, environment_without_settings, lasting_settings
from streamer.aid.autostart.browser import browser_command, find_browser
from streamer.aid.autostart.presence import Presence
from streamer.aid.profiles.profile import PERSONAL
from streamer.aid.profiles.store import ProfileStore
from streamer.base.errors import StreamerError
from streamer.base.settings.config import PREFIX, Config
from streamer.base.settings.web_access import checked_token
from streamer.base.system.files import free_bytes, make_private_folder, move, write_text

log = logging.getLogger(__name__)

LOOK_S = 1.0
# Counted in looks, not timed, so that the computer's sleep is not taken for a hang.
HUNG_LOOKS, STARTING_LOOKS, NO_PAGE_LOOKS = 30, 300, 60
RETRY_S = 5.0  # after a start that failed
EXIT_S = 8.0
LOG_BYTES = 5 * 2**20


class Kiosk:
    """It ends when the daemon is stopped on purpose. A browser that is closed stays closed."""

    def __init__(self, config: Config, stop: threading.Event, owner: str | None = None) -> None:
        """`owner` is the id of the profile that `config` is for, if not the one in use."""
        self._owner = owner
        self._config, self._stop, self._profiles = config, stop, ProfileStore(config)
        self._folder = self._profiles.folder.computer.absolute()
        self._presence, self._at_login = Presence(self._profiles.folder), AtLogin(config)
        self._was_on = self._at_login.is_on
        self._reopen = self._folder / "reopen"
        self._daemon: subprocess.Popen[bytes] | None = None
        self._browser: subprocess.Popen[bytes] | None = None
        self._shown: str | None = None  # the address that the browser was given
        self._has_run = self._has_answered = False
        self._silent_looks = self._pageless_looks = 0

    def run(self) -> None:
        make_private_folder(self._folder)
        try:
            lock = FileLock(self._folder / "kiosk.lock").acquire(blocking=False)
        except Timeout:
            log.info("It runs already, and will open the keyboard again if that was closed.")
            self._reopen.touch()
            return
        with lock:
            # Somebody types here, so the daemon must use their models, and must not give up.
            profile = self._profiles.resume(self._config.profile)[0]
            self._owner = self._owner or profile.id
            with suppress(StreamerError):  # the disk is full, which the pages will say
                self._profiles.pick(profile)
            try:
                while not self._stop.is_set() and self._look():
                    self._stop.wait(LOOK_S)
            finally:
                _end(self._browser)
                _end(self._daemon)

    def _look(self) -> bool:
        """Returns whether to go on."""
        try:
            if not self._keep_daemon():
                return False
            self._check_health()
        except (OSError, StreamerError) as error:  # a full disk, say, may be mended meanwhile
            log.warning("%s", error)
            self._stop.wait(RETRY_S)
        return True

    def _keep_daemon(self) -> bool:
        own = self._daemon
        if own.poll() is None if own else self._presence.is_running:
            self._has_run = True
            return True
        if self._has_run:
            crashed = own.returncode != 0 if own else self._presence.address is not None
            if not crashed or (self._was_on and not self._at_login.is_on):
                return False
            log.warning("streamer has ended unasked, and is started again.")
            if own and not self._has_answered:
                self._stop.wait(RETRY_S)
        run = [sys.executable, "-P", "-m", "streamer", "run"]
        self._daemon = self._start(run, "daemon.log", self._settings_as_variables())
        self._has_run, self._has_answered, self._silent_looks = True, False, 0
        return True

    def _settings_as_variables(self) -> dict[str, str]:
        """They name a file of the settings, or hold them all if the disk is full."""
        is_owners = (self._profiles.picked or self._profiles.first).id == self._owner
        config = self._config if is_owners else self._config.without(*PERSONAL)
        settings, path = lasting_settings(config), self._folder / "kiosk.toml"
        with suppress(StreamerError):
            write_text(path, settings)
            return {f"{PREFIX}CONFIG": str(path)}
        return {
            PREFIX + name.upper(): ",".join(map(str, v)) if isinstance(v, list) else str(v)
            for name, v in tomllib.loads(settings).items()
        }

    def _check_health(self) -> None:
        address = self._presence.address
        if not address and self._daemon and free_bytes(self._folder) < LOG_BYTES:
            address = f"http://127.0.0.1:{self._config.web}"  # it could not note its address
        pages = _open_pages(address) if address else None
        if address and pages is not None:
            self._has_answered, self._silent_looks = True, 0
            self._keep_browser(address, pages)
            return
        self._silent_looks += 1
        if self._daemon and self._silent_looks > (
            HUNG_LOOKS if self._has_answered else STARTING_LOOKS
        ):
            log.warning("streamer does not answer.")
            self._daemon.kill()

    def _keep_browser(self, address: str, pages: int) -> None:
        browser, is_asked = self._browser, self._reopen.exists()
        self._reopen.unlink(missing_ok=True)
        is_open = browser is not None and browser.poll() is None
        self._pageless_looks = self._pageless_looks + 1 if is_open and not pages else 0
        if browser and browser.returncode == 0 and not is_asked:
            return
        if is_open and address == self._shown and self._pageless_looks < NO_PAGE_LOOKS:
            return
        _end(browser)
        token = checked_token(self._config)
        url = f"{address}/type" + f"?token={quote(token, safe='')}" * bool(token)
        command = browser_command(find_browser(self._config.browser), self._folder, url)
        self._browser, self._shown, self._pageless_looks = (
            self._start(command, "browser.log", {}),
            address,
            0,
        )

    def _start(
        self, command: list[str], log_name: str, variables: Mapping[str, str]
    ) -> subprocess.Popen[bytes]:
        path, flags = self._folder / log_name, 0
        if sys.platform == "win32":
            flags = subprocess.CREATE_NO_WINDOW
        rotate(path)
        with ExitStack() as files:
            output: IO[bytes] | int = subprocess.DEVNULL
            with suppress(OSError):
                output = files.enter_context(path.open("ab"))
            return subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=output, stderr=output,
                env=environment_without_settings() | dict(variables), creationflags=flags,
            )  # fmt: skip


def rotate(log_file: Path) -> None:
    with suppress(OSError):
        if log_file.stat().st_size > LOG_BYTES:
            move(log_file, log_file.with_suffix(".old.log"))


def _open_pages(address: str) -> int | None:
    """None unless the daemon is healthy."""
    connection = http.client.HTTPConnection(urlsplit(address).netloc, timeout=LOOK_S)
    try:
        connection.request("GET", "/healthz?pages")
        health = json.load(connection.getresponse())
        return int(health["pages"]) if health["ok"] else None
    except (OSError, http.client.HTTPException, ValueError, KeyError):
        return None
    finally:
        connection.close()


def _end(process: subprocess.Popen[bytes] | None) -> None:
    if process and process.poll() is None:
        process.terminate()
        try:
            process.wait(EXIT_S)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()

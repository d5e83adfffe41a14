import os
import signal
import sys
from contextlib import contextmanager, suppress

import pytest

from streamer.aid.autostart.entries import entry_for
from streamer.aid.autostart.presence import Presence
from streamer.base.settings.config import Config
from streamer.base.settings.data_folder import DataFolder
from tests.support import Process, free_port, needs, needs_module, succeeds, until

# As sitecustomize.py, it tells the test each daemon's process id.
TELL_PID = """
import os, sys
if "run" in sys.orig_argv:
    with open({path!r}, "a") as file:
        print(os.getpid(), file=file)
"""


@pytest.fixture
def home(tmp_path, monkeypatch, name):
    """The entries for this test's name go here. On Windows they are real, and removed after it."""
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setenv("HOME", str(tmp_path))
    yield tmp_path
    entry_for(name).remove()


class Computer:
    def __init__(self, home, name, monkeypatch):
        self.home, self.port = home, free_port()
        self.flags = "--name", name, "--data-dir", home, "--web", self.port, "--mqtt", "off"
        self.folder = DataFolder(Config(name=name, data_dir=home))
        self.presence, self.kiosk = Presence(self.folder), None
        (home / "pids").touch()
        (home / "sitecustomize.py").write_text(TELL_PID.format(path=str(home / "pids")))
        paths = filter(None, [str(home), os.environ.get("PYTHONPATH")])
        monkeypatch.setenv("PYTHONPATH", os.pathsep.join(paths))

    @property
    def pids(self):
        return [int(line) for line in (self.home / "pids").read_text().splitlines()]

    def log_in(self, browser, env=None, *flags):
        succeeds("autostart", "on", "--later", *self.flags, *flags, "--set", f"browser={browser}")
        self.run_entry(env)

    def run_entry(self, env=None):
        bare = dict.fromkeys(("LSLAPICFG", "STREAMER_DATA_DIR"), "") | (env or {})
        self.kiosk = Process(
            [sys.executable, self.folder.computer / "at-login.py"], self.home, bare
        )

    def serves(self, count):
        until(lambda: len(self.pids) >= count, lambda: f"start {count}: {self.kiosk.output}")
        until(lambda: self.presence.is_running and self._log().count("Dashboard at") >= count)

    def crash(self):
        os.kill(self.pids[-1], getattr(signal, "SIGKILL", signal.SIGTERM))

    def log_out(self):
        """Windows gives the kiosk no chance to end its daemon."""
        if self.kiosk:
            self.kiosk.stop()
        if self.presence.is_running and self.pids:
            with suppress(OSError):
                self.crash()

    def _log(self):
        return (self.folder.computer / "daemon.log").read_text("utf-8")


@pytest.fixture
def computer(home, name, monkeypatch):
    made = Computer(home, name, monkeypatch)
    yield made
    made.log_out()


@pytest.fixture
def kiosk(computer, desktop):
    """Logs in, with a window manager, and gives the page of the browser that streamer opens."""
    api, port = needs_module("playwright.sync_api"), free_port()
    browser = computer.home / "chromium"
    browser.write_text(f'#!/bin/sh\nexec {needs("chromium")} --remote-debugging-port={port} "$@"\n')
    browser.chmod(0o700)

    window_manager = Process([needs("openbox")], computer.home, desktop)

    @contextmanager
    def log_in(*flags):
        computer.log_in(browser, desktop, *flags)
        computer.serves(1)
        log = computer.folder.computer / "browser.log"
        until(lambda: log.exists() and "DevTools listening" in log.read_text(), "the browser")
        with api.sync_playwright() as playwright:
            context = playwright.chromium.connect_over_cdp(f"http://127.0.0.1:{port}").contexts[0]
            page = context.pages[0] if context.pages else context.wait_for_event("page")
            session = context.new_cdp_session(page)

            def evaluate(script):
                """Playwright's own calls count as a user's gesture, and these do not."""
                details = {"expression": script, "awaitPromise": True, "returnByValue": True}
                with suppress(api.Error):  # the page is being left
                    return session.send("Runtime.evaluate", details)["result"].get("value")

            # Nor should the page believe that it has the focus, when another window has.
            session.send("Emulation.setFocusEmulationEnabled", {"enabled": False})
            until(lambda: evaluate("document.querySelectorAll('.key').length"), "the keys")
            yield evaluate

    yield log_in
    window_manager.stop()

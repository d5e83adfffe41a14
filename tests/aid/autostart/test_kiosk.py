"""It comes back by itself. These start what the entry for log-in starts."""

import os
import signal
import sys
from contextlib import suppress

import pytest

from streamer.aid.autostart.presence import Presence
from streamer.base.settings.config import Config
from streamer.base.settings.data_folder import DataFolder
from tests.pages.window import Window
from tests.rig import page_url
from tests.support import Process, free_port, needs, needs_module, succeeds, until

# As sitecustomize.py, it tells the test each daemon's process id.
TELL_PID = """
import os, sys
if "run" in sys.orig_argv:
    with open({path!r}, "a") as file:
        print(os.getpid(), file=file)
"""
SOUND = """async () => {
  const refusal = await new Promise((settle) => {
    const words = new SpeechSynthesisUtterance("a");
    [words.onstart, words.onerror] = [() => settle(""), ({ error }) => settle(error)];
    speechSynthesis.speak(words);
    setTimeout(() => settle(""), 1000);
  });
  const wasClicked = navigator.userActivation.hasBeenActive;
  return [refusal === "not-allowed", new AudioContext().state, wasClicked];
}"""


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

    def log_in(self, browser, env=None):
        succeeds("autostart", "on", "--later", *self.flags, "--set", f"browser={browser}")
        bare = dict.fromkeys(("LSLAPICFG", "STREAMER_DATA_DIR"), "") | (env or {})
        self.kiosk = Process(
            [sys.executable, self.folder.computer / "at-login.py"], self.home, bare
        )

    def serves(self, count):
        until(lambda: len(self.pids) >= count, lambda: f"start {count}: {self.kiosk.output}")
        until(lambda: self.presence.is_running and self._log().count("Dashboard at") >= count)

    def crash(self):
        os.kill(self.pids[-1], getattr(signal, "SIGKILL", signal.SIGTERM))

    def _log(self):
        return (self.folder.computer / "daemon.log").read_text("utf-8")


@pytest.fixture
def computer(home, name, monkeypatch):
    made = Computer(home, name, monkeypatch)
    yield made
    if made.kiosk:
        made.kiosk.stop()
    if made.presence.is_running and made.pids:
        with suppress(OSError):
            made.crash()


@pytest.mark.slow
async def test_a_crashed_daemon_returns_until_it_is_stopped_on_purpose(computer, start):
    by_hand = start("run", *computer.flags)
    page_url(by_hand)
    computer.log_in(sys.executable)  # which, as a browser, fails at every start
    until((computer.folder.computer / "browser.log").exists, "the kiosk to find the daemon")
    assert not computer.pids

    by_hand.popen.kill()
    computer.serves(1)
    assert os.environ["LSLAPICFG"] in (computer.folder.computer / "at-login.py").read_text(
        "utf-8"
    ).replace("\\\\", "\\")
    computer.crash()
    computer.serves(2)
    async with Window.at(f"http://127.0.0.1:{computer.port}", "setup") as page:
        assert (await page.next("setup"))["autostart"]
        await page.ask("quit")
        assert computer.kiosk.wait() == 0
    assert (len(computer.pids), computer.presence.is_running) == (2, False)


@pytest.mark.slow
def test_the_keyboard_fills_the_screen_and_may_speak_with_no_click(computer, desktop, request):
    request.addfinalizer(Process([needs("openbox")], computer.home, desktop).stop)
    api, port = needs_module("playwright.sync_api"), free_port()
    browser = computer.home / "chromium"
    browser.write_text(f'#!/bin/sh\nexec {needs("chromium")} --remote-debugging-port={port} "$@"\n')
    browser.chmod(0o700)
    computer.log_in(browser, desktop)
    computer.serves(1)
    log = computer.folder.computer / "browser.log"
    until(lambda: log.exists() and "DevTools listening" in log.read_text(), "the browser")
    with api.sync_playwright() as playwright:
        context = playwright.chromium.connect_over_cdp(f"http://127.0.0.1:{port}").contexts[0]
        page = context.pages[0] if context.pages else context.wait_for_event("page")
        # Playwright's own calls count as a user's gesture, and these do not.
        session = context.new_cdp_session(page)

        def evaluate(script):
            details = {"expression": script, "awaitPromise": True, "returnByValue": True}
            return session.send("Runtime.evaluate", details)["result"].get("value")

        until(lambda: evaluate("document.querySelectorAll('.key').length"), "the keys")
        assert evaluate(f"({SOUND})()") == [False, "running", False]
        assert evaluate("location.pathname") == "/keyboard"
        until(lambda: evaluate("[innerWidth, innerHeight]") == [1600, 1000], "the whole screen")

"""It comes back by itself. These start what the entry for log-in starts."""

import os
import sys

import pytest

from streamer.aid.profiles.store import ProfileStore
from streamer.base.settings.config import Config
from tests.pages.window import Window
from tests.rig import page_url
from tests.support import until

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
async def test_one_persons_settings_do_not_return_for_another(computer, name):
    async def dwell():
        async with Window.at(f"http://127.0.0.1:{computer.port}", "setup") as page:
            return (await page.next("status"))["dwell"]

    store = ProfileStore(Config(name=name, data_dir=computer.home))
    first, second = store.create("Bed 4"), store.create("Bed 5")
    computer.log_in(sys.executable, None, "--profile", "Bed 4", "--dwell", 0.1)
    computer.serves(1)
    assert await dwell() == 0.1
    computer.log_out()
    until(lambda: not computer.presence.is_running, "the daemon to end")

    store.pick(second)
    computer.run_entry()
    computer.serves(2)
    assert await dwell() == Config().dwell

    store.pick(first)
    computer.crash()
    computer.serves(3)
    assert await dwell() == 0.1


@pytest.mark.slow
def test_the_keyboard_fills_the_screen_and_may_speak_with_no_click(kiosk):
    with kiosk() as evaluate:
        assert evaluate(f"({SOUND})()") == [False, "running", False]
        assert evaluate("location.pathname") == "/keyboard"
        until(lambda: evaluate("[innerWidth, innerHeight]") == [1600, 1000], "the whole screen")

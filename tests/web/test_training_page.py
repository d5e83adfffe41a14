"""Guided training in real Chromium. A lesson runs on the signal's clock, so a test can hurry it."""

import re

import pytest

from simulators.amplifier import Amplifier, Habits
from streamer import Model
from tests.rig import HURRIED, page_url
from tests.support import until
from tests.web.expecting import expect

SHOWN = """() => document.querySelector("#moves:not([hidden]) .lit")?.className ??
  document.querySelector("section:not([hidden])").id"""


class Pupil:
    def __init__(self, rig, page, folder):
        flags = "--method", "none", "--set", "baseline_s=10", "--set", "mqtt_eeg=binary"
        page.goto(f"{page_url(rig.run('--data-dir', folder, *flags, *HURRIED, web=0))}/train")
        expect(page.locator("#start")).to_be_disabled()
        self._rig, self._page = rig, page
        self.body = Amplifier(5, 8, 128, Habits(moves=0), strength=1.5)
        self._feeder = rig.feeder(labels=tuple(self.body.labels), sfreq=128)

    def live(self, seconds):
        """Returns what the page shows then."""
        self._feeder.push(self.body.read(round(128 * seconds))[0])
        until(lambda: len(self._rig.mqtt.raw("eeg")) >= len(self._feeder.times) // 16)
        return self._page.evaluate(SHOWN)

    def start(self, style):
        self.live(2)
        expect(self._page.locator("#verdict")).to_contain_text("All 8 electrodes")
        self._page.check(f"[value={style}]")
        self._page.select_option("#count", "20")
        self._page.click("#start")
        until(lambda: self.live(0.25) == "rest")
        self.live(9)


@pytest.fixture
def pupil(rig, page, tmp_path):
    return Pupil(rig, page, tmp_path)


def test_a_cued_lesson_yields_a_working_model_and_the_speed_to_expect(pupil, rig, page, tmp_path):
    pupil.start("cue")
    while (shown := pupil.live(0.25)) == "rest" or shown.startswith("lit"):
        if shown == "lit move":
            pupil.body.move()
        if shown in ("lit move", "lit wait"):
            pupil.live(2)
    expect(page.locator("#headline")).to_contain_text("speeds typing up")
    expect(page.locator("#speed")).to_have_text(re.compile(r"^\d\d$"))
    expect(page.locator("#meaning")).to_contain_text("fused mode")
    assert Model.load(tmp_path / rig.name / "click.model").report["movements"] == 20

    for _ in range(8):
        pupil.live(4)
        pupil.body.move()
    pupil.live(3)
    assert 4 <= len(rig.mqtt["click"]) <= 10
    page.click("#done [data-action=cancel]")
    expect(page.locator("#earlier")).to_contain_text("Add to the lesson of")


def test_a_switch_marks_self_paced_movements(pupil, page):
    pupil.start("switch")
    for count in (1, 2):
        until(lambda: pupil.live(0.5) == "lit ready")
        page.keyboard.press("Space")
        until(
            lambda n=count: (
                pupil.live(0.25) and page.locator("#move-count").text_content()[0] == str(n)
            )
        )

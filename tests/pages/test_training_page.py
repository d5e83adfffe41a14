"""Guided training in real Chromium. A lesson runs on the signal's clock, so a test can hurry it."""

from dataclasses import replace
from pathlib import Path

import pytest

from simulators.amplifier import Amplifier, Habits
from simulators.publisher import Publisher
from streamer import Model
from streamer.aid.lessons.course import earlier_recordings
from tests.pages.expecting import expect
from tests.pages.keyboard import key, look_away
from tests.rig import Feeder, page_url
from tests.support import free_port, until

TRAINING_MS = 240_000  # one wait for a new process, the training and all its simulated typing
SHOWN = """() => document.querySelector("#moves:not([hidden]) .lit")?.className ??
  document.querySelector("section:not([hidden])")?.id"""


class Pupil:
    """Their daemon has no flags. Its variables only keep it apart from others, and hurry it."""

    def __init__(self, rig, page, folder, start):
        self._rig, self._page = rig, page
        variables = {
            "name": rig.name, "data_dir": folder, "web": free_port(), "mqtt": rig.broker().url,
            "baseline_s": 10, "stale_s": 60, "clock": "lsl", "mqtt_eeg": "binary",
        }  # fmt: skip
        env = {f"STREAMER_{name.upper()}": str(value) for name, value in variables.items()}
        self.run = lambda: start("run", env=env)
        self.daemon = self.run()
        self.url = page_url(self.daemon)
        page.goto(f"{self.url}/train")
        expect(page.locator("#start")).to_be_disabled()
        self.body = Amplifier(5, 8, 128, Habits(moves=0), strength=1.5)

    def put_on_the_headset(self):
        self.feeder = Feeder(self._rig.source, tuple(self.body.labels), 128)

    def feed(self, seconds):
        self.feeder.push(self.body.read(round(128 * seconds))[0])

    def live(self, seconds):
        """Returns what the page shows then."""
        self.feed(seconds)
        until(lambda: len(self._rig.mqtt.raw("eeg")) >= len(self.feeder.times) // 16)
        return self._page.evaluate(SHOWN)

    def start(self, style):
        self.feeder.connected()
        self.live(2)
        expect(self._page.locator("#verdict")).to_contain_text("All 8 electrodes")
        self._page.check(f"[value={style}]")
        self._page.select_option("#count", "20")
        self._page.click("#start")
        until(lambda: self.live(0.25) == "rest")
        self.live(9)


@pytest.fixture
def pupil(rig, page, tmp_path, start):
    return Pupil(rig, page, tmp_path, start)


@pytest.mark.long
@pytest.mark.slow
def test_from_an_empty_folder_to_typing_on_after_a_crash(pupil, rig, page, tmp_path):
    neighbour = Feeder("next bed")
    pupil.put_on_the_headset()
    page.goto(pupil.url)
    expect(page.locator("#next-step")).to_have_text("Which amplifier?")
    page.click(f"#amplifiers >> text={rig.source} >> nth=0")
    page.click("nav >> text=Set-up")
    page.fill("#new-name", "Bed 4")
    page.click("text=Make a profile")
    expect(page.locator("#profiles")).to_contain_text("in use")
    page.click("nav >> text=Training")
    pupil.start("cue")
    while (shown := pupil.live(0.25)) == "rest" or shown.startswith("lit"):
        if shown == "lit move":
            pupil.body.move()
        if shown in ("lit move", "lit wait"):
            pupil.live(2)
    expect(page.locator("#headline")).to_contain_text("speeds typing up", timeout=TRAINING_MS)
    expect(page.locator("#meaning")).to_contain_text("Type by Look and attempt")
    (model,) = (tmp_path / rig.name).glob("profiles/bed-4-*/click.model")
    assert Model.load(model).report["movements"] == 20
    speeds = Model.load(model).report["typing"]
    assert 10 <= int(page.locator("#speed").text_content()) <= 0.8 * speeds["fused_no_eeg"]

    for _ in range(8):
        pupil.live(4)
        pupil.body.move()
    pupil.live(3)
    assert 4 <= len(rig.mqtt["click"]) <= 10
    page.click("#done [data-action=cancel]")
    expect(page.locator("#earlier")).to_contain_text("Add to the lesson of")

    def type_by_gaze(key_id, text):
        look_away(page)
        key(page, key_id).hover()
        until(lambda: pupil.feed(0.125) or page.locator("#text").text_content().startswith(text))
        look_away(page)

    page.click("nav >> text=Keyboard")
    type_by_gaze("word:the", "The ")
    typed = page.locator("#text").text_content()
    until(lambda: f'"text":"{typed}"' in model.with_name("keyboard.json").read_text())
    pupil.daemon.popen.kill()
    expect(page.locator("#notice")).to_contain_text("not running")
    rig.mqtt.state("offline")
    pupil.run()
    until(lambda: pupil.feed(0.125) or "not running" not in page.locator("#notice").text_content())
    until(lambda: pupil.feed(0.125) or page.locator("#mode").text_content() == "Look and attempt")
    assert [page.locator(i).text_content() for i in ("#whose", "#text")] == ["Bed 4", typed]
    word = page.locator(".key.word span span").first.text_content()
    type_by_gaze(f"word:{word}", f"{typed}{word} ")
    assert not neighbour.outlet.have_consumers()


def test_the_speeds_in_a_released_model_are_not_promised_again(page, start, name, tmp_path):
    model = Model.load(Path(__file__).parents[1] / "fixtures/v2/default-2.model")
    typing = {"layout": "two-step", "fused_no_eeg": 39.55, "fused": 64.5, "brain": 39.36}
    (tmp_path / name).mkdir()
    replace(model, report=model.report | {"typing": typing}).save(tmp_path / name / "click.model")
    with Publisher(Amplifier(), name).running():
        place = "--name", name, "--data-dir", tmp_path, "--stream", name
        page.goto(page_url(start("run", *place, "--mqtt", "off", "--web", 0)) + "/train")
        page.click("#reuse")
        expect(page.locator("#headline")).to_have_text("The attempt shows")
        expect(page.locator("#speed")).to_have_text("–")
        expect(page.locator("#hits")).to_have_text("28%")


@pytest.mark.slow
def test_a_switch_marks_self_paced_movements(pupil, page):
    pupil.put_on_the_headset()
    pupil.start("switch")
    for count in (1, 2):
        until(lambda: pupil.live(0.5) == "lit ready")
        page.keyboard.press("Space")
        until(
            lambda n=count: (
                pupil.live(0.25) and page.locator("#move-count").text_content()[0] == str(n)
            )
        )


@pytest.mark.slow
def test_a_cued_lesson_that_the_person_leaves_stops_and_teaches_nothing(pupil, page, tmp_path):
    pupil.put_on_the_headset()
    pupil.start("cue")
    page.click("#back-to-typing")
    expect(key(page, "delete")).to_be_visible()
    until(lambda: pupil.feed(0.125) or "nobody saw the cues" in pupil.daemon.output)
    page.goto(f"{pupil.url}/train")
    expect(page.locator("#problem")).to_contain_text("its page was closed")
    (recording,) = tmp_path.rglob("*-raw.vhdr")
    assert earlier_recordings(recording.parent) == []

"""The pages in real Chromium, through real LSL and the real decoder."""

import re

import pytest
from playwright.sync_api import expect

from simulators.amplifier import Amplifier, Habits
from streamer import Model
from tests.rig import HURRIED, PATIENT, page_url
from tests.signals import eeg
from tests.support import free_port, until
from tests.web.keyboard import key

IS_PAINTED = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"


def test_the_virtual_user_types_and_a_visitor_takes_over(start, page, name):
    demo = start("demo", "--phrase", "it is", "--web", 0, "--mqtt", "off", "--name", name, *PATIENT)
    page.goto(f"{page_url(demo)}/keyboard")
    expect(page.locator("#text")).to_have_text(re.compile(r"^It is ?$"), timeout=180_000)
    assert "click " in demo.output

    page.mouse.move(10, 10)
    page.mouse.move(400, 10, steps=5)
    expect(page.locator("#notice")).to_contain_text("press M")

    def attempt():
        page.mouse.move(400, 10, steps=3)
        key(page, "word:the").hover()
        page.wait_for_timeout(700)
        page.keyboard.press("m")
        page.wait_for_timeout(2500)
        return page.locator("#text").text_content()

    assert until(attempt).startswith("The ")
    assert demo.stop() == 0


def test_without_eeg_dwell_and_switch_type_and_the_text_survives(start, page, name):
    flags = ("run", "--name", name, "--mqtt", "off", "--web", free_port())
    daemon = start(*flags)
    page.goto(f"{page_url(daemon)}/keyboard")
    key(page, "group:efgh").hover()
    expect(page.locator("#notice")).to_contain_text("There is no EEG")
    expect(key(page, "char:h")).to_be_visible()
    key(page, "char:h").hover()
    expect(page.locator("#text")).to_contain_text("H")
    page.mouse.move(200, 40)

    for key_id in ("menu", "mode", "mode"):
        key(page, key_id).dispatch_event("click")
    expect(page.locator("#mode")).to_contain_text("Switch")
    for key_id in ("theme", "clear"):
        key(page, key_id).dispatch_event("click")
    key(page, "word:the").hover()
    expect(key(page, "word:the")).to_have_class(re.compile("gazed"))
    page.keyboard.press("Space")
    expect(page.locator("#text")).to_have_text("The ")
    for key_id in ("menu", "copy"):
        key(page, key_id).dispatch_event("click")
    expect(page.locator("#toast")).to_have_text("Copied.")
    assert page.evaluate("navigator.clipboard.readText()") == "The "

    daemon.stop()
    expect(page.locator("#notice")).to_contain_text("Not connected")
    page_url(start(*flags))
    page.reload()
    expect(page.locator("#text")).to_have_text("The ")
    expect(page.locator("html")).to_have_attribute("data-theme", "light")


@pytest.mark.parametrize("style", ["switch", "cue"])
def test_guided_training_yields_a_working_model(rig, page, tmp_path, style):
    url = page_url(rig.run("--data-dir", tmp_path, "--set", "baseline_s=15", *HURRIED, web=0))
    page.goto(f"{url}/train")
    expect(page.locator("#start")).to_be_disabled()
    feeder = rig.feeder()
    person = Amplifier(5, habits=Habits(moves=0))

    def live(seconds):
        """The lesson runs on the signal's clock, so the test can hurry it."""
        feeder.push(person.read(round(250 * seconds))[0])
        until(lambda: len(rig.mqtt.raw("eeg")) >= int(len(feeder.times) / 31.25))

    live(2)
    expect(page.locator("#verdict")).to_contain_text("All 15 electrodes")
    page.check(f"[value={style}]")
    page.select_option("#count", "20")
    page.click("#start")
    until(lambda: live(0.25) or page.locator("#rest").is_visible())
    while page.locator("#rest, #moves").locator("visible=true").count():
        live(0.25)
        if page.locator("#disc.go").is_visible():
            person.move()
            live(0.5)
            if style == "switch":
                page.keyboard.press("Space")
                page.wait_for_timeout(50)
            live(2 if style == "cue" else 4.5)
    expect(page.locator("#headline")).to_contain_text("The brain click")
    assert Model.load(tmp_path / rig.name / "click.model").report["movements"] == 20

    for _ in range(8):
        live(4)
        person.move()
    live(3)
    assert 4 <= len(rig.mqtt["click"]) <= 10


def test_the_dashboard_shows_and_controls(rig, page, click_model):
    page.goto(page_url(rig.run("--model", click_model, web=0)))
    expect(page.locator("#state")).to_have_text("Waiting for EEG")
    rig.simulate("flat")
    expect(page.locator("#quality")).to_contain_text("F1: flat")
    expect(page.locator("#decoder")).to_have_text("Blocked: bad channel")
    for canvas in ("traces", "score", "spectra"):
        until(lambda canvas=canvas: page.locator(f"#{canvas}").evaluate(IS_PAINTED), canvas)
    expect(page.locator("#removed")).to_have_text(re.compile(r"[1-9].* µV"))
    page.select_option("#shown", "removed")
    until(lambda: page.locator("#traces").evaluate(IS_PAINTED), "what was removed")
    page.select_option("#method", "aswtd")
    page.fill("#sensitivity", "5")
    page.fill("#dwell", "0.75")
    until(
        lambda: (
            (rig.mqtt["info"][-1]["method"], rig.mqtt["info"][-1]["false_clicks_per_min"])
            == ("aswtd", 5)
        )
    )
    page.click("#recalibrate")
    expect(page.locator("#state")).to_contain_text("Calibrating")
    page.reload()
    expect(page.locator("#dwell-value")).to_have_text("0.75 s")


def test_outside_text_is_shown_as_text(rig, page):
    markup = "<img src=x onerror=alert(1)>"
    page.goto(page_url(rig.run(web=0)))
    feeder = rig.feeder(labels=(markup, "Cz"))
    feeder.push(eeg(2, n_channels=2))
    expect(page.locator("#quality")).to_contain_text(markup)
    expect(page.locator("#labels")).to_contain_text(markup)
    assert page.locator("main img").count() == 0

"""The pages in real Chromium, through real LSL and the real decoder."""

import re
import time

import numpy as np
import pytest

from simulators.amplifier import Amplifier
from simulators.user import Screen, VirtualUser
from tests.pages.expecting import expect
from tests.pages.keyboard import key, open_keyboard
from tests.rig import HURRIED, PATIENT, page_url
from tests.signals import eeg
from tests.support import free_port, until

WHAT_IS_SHOWN = """() => [
  document.querySelector("#text").textContent,
  [...document.querySelectorAll(".key")].map((key) => {
    const { x, y, width, height } = key.getBoundingClientRect();
    const centre = [(x + width / 2) / innerWidth, (y + height / 2) / innerHeight];
    return [key.querySelector(".face span").textContent, centre];
  }),
]"""
COUNT_SOUNDS = """
window.sounding = 0;
for (const [name, step] of [["start", 1], ["stop", -1]]) {
  const original = OscillatorNode.prototype[name];
  OscillatorNode.prototype[name] = function (...when) {
    sounding += step;
    original.apply(this, when);
  };
}"""
IS_PAINTED = "c => c.getContext('2d').getImageData(0, 0, c.width, c.height).data.some(Boolean)"


@pytest.mark.long
@pytest.mark.slow
def test_the_virtual_user_types_with_the_eeg_and_a_visitor_takes_over(start, page, rig):
    flags = "--web", 0, "--mqtt", rig.broker().url, "--name", rig.name, *PATIENT
    demo = start("demo", "--phrase", "it is", *flags)
    page.goto(f"{page_url(demo)}/keyboard")
    expect(page.locator("#text")).to_have_text(re.compile(r"^It is ?$"), timeout=180_000)
    expect(page.locator("#mode")).to_have_text("Look and attempt")
    assert "median real person" in demo.output
    assert rig.listen("clicks").until(1)[0][0].tolist() == ["click"]
    until(lambda: rig.mqtt["click"] and rig.mqtt["selection"], "a click and a selection on MQTT")

    page.mouse.move(10, 10)
    page.mouse.move(400, 10, steps=5)
    expect(page.locator("#notice")).to_contain_text("press M")
    expect(page.locator("#text")).to_be_empty()
    key(page, "word:the").hover()
    page.keyboard.press("m")
    expect(page.locator("#text")).to_have_text(re.compile("^The "))
    assert demo.stop() == 0


@pytest.mark.slow
def test_the_virtual_user_types_with_no_eeg(start, page, name):
    open_keyboard(page, start("run", "--name", name, "--stream", name, "--mqtt", "off", "--web", 0))
    expect(page.locator("#mode")).to_have_text("Look")
    body, shown, started = Amplifier(n_channels=1), Screen(), time.monotonic()
    user = VirtualUser(body, "thank you", lambda: shown)

    def has_typed():
        text, keys = page.evaluate(WHAT_IS_SHOWN)
        nonlocal shown
        shown = Screen(
            text, tuple((label, tuple(at)) for label, at in keys), 0, False, is_fused=True
        )
        body.read(max(round(250 * (time.monotonic() - started - body.now)), 0))
        user.step()
        if user.gaze:
            page.mouse.move(1280 * user.gaze[0], 720 * user.gaze[1])
        page.wait_for_timeout(100)
        return user.has_typed(text)

    until(has_typed)


def test_without_eeg_a_look_and_switch_type_and_the_text_survives(start, page, name):
    flags = ("run", "--name", name, "--mqtt", "off", "--web", free_port())
    daemon = start(*flags)
    page.goto(f"{page_url(daemon)}/keyboard")
    key(page, "group:efgh").hover()
    expect(page.locator("#notice")).to_contain_text("no signal from a cap")
    expect(key(page, "char:h")).to_be_visible()
    key(page, "char:h").hover()
    expect(page.locator("#text")).to_contain_text("H")
    page.mouse.move(200, 40)

    for key_id in ("menu", "mode", "mode", "mode"):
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
    expect(page.locator("#notice")).to_contain_text("Copied.")
    assert page.evaluate("navigator.clipboard.readText()") == "The "

    daemon.stop()
    expect(page.locator("#notice")).to_contain_text("not running")
    page_url(start(*flags))
    page.reload()
    expect(page.locator("#text")).to_have_text("The ")
    expect(page.locator("html")).to_have_attribute("data-theme", "light")


def test_the_dashboard_shows_and_controls(rig, page, click_model):
    page.goto(page_url(rig.run("--model", click_model, web=0)))
    expect(page.locator("#state")).to_have_text("Waiting for an amplifier")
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
    page.click("nav >> text=Set-up")
    expect(page.locator("#pace-value")).to_contain_text("4: ")
    page.fill("#pace", "7")
    page.click("#phrase-editor summary")
    page.fill("#phrases", "Suction, please\n\n Ja ")
    page.click("#save-phrases")
    page.reload()
    expect(page.locator("#pace-value")).to_contain_text("7: ")
    expect(page.locator("#phrases")).to_have_value("Suction, please\nJa")


def test_warnings_repairs_and_a_switch_of_method_lose_no_sample(rig, page):
    page.goto(page_url(rig.run("--repair", "--notch", 0, "--method", "none", *HURRIED, web=0)))
    feeder, samples = rig.feeder(), eeg(16)
    samples[:, 0] += 40 * np.sin(2 * np.pi * 50 * np.arange(4000) / 250)
    samples[:, 1] = 0
    feeder.push(samples[:3500])
    chunks = iter(np.split(samples[3500:], 100))

    def keep_flowing_until(condition):
        until(lambda: (feeder.push(next(chunks, samples[-5:])), condition())[1])

    keep_flowing_until(lambda: "line remains at 50.0 Hz" in page.inner_text("#warnings"))
    expect(page.locator("#quality")).to_contain_text("F1: flat, repaired")
    expect(page.locator("#refusal")).to_be_hidden()
    keep_flowing_until(
        lambda: rig.mqtt["status"][-1]["repaired"] == ["F1"]
    )  # it may trail the page
    rig.daemon.says("--notch auto removes")
    page.select_option("#method", "aswtd-spatial")
    keep_flowing_until(lambda: rig.mqtt["info"][-1]["method"] == "aswtd-spatial")
    assert len(rig.samples(len(feeder.times))) == len(feeder.times)


@pytest.mark.slow
def test_many_channels_come_in_pages_that_can_be_picked_and_frozen(rig, page):
    page.goto(page_url(rig.run("--method", "none", *HURRIED, web=0)))
    expect(page.locator("#next-step")).to_contain_text("Waiting for")
    expect(page.locator("#try-simulator")).to_be_visible()
    labels = [f"{row}{n}." for row in ("F", "Fc", "C", "Cp", "P") for n in "531z246"]
    feeder, signal = rig.feeder(labels=labels), eeg(3, n_channels=35)
    signal[:, labels.index("Fcz.")] = 0
    feeder.push(signal)
    expect(page.locator("#page")).to_have_text(re.compile(r"^1–\d\d? of 35"))
    expect(page.locator("#quality g.bad")).to_have_text(["FCz: flatFCz"])
    page.click("#previous")
    expect(page.locator("#labels span").last).to_have_text("P6")
    for label in ("C3.", "Cz."):
        page.click(f'#quality [data-label="{label}"]')
    expect(page.locator("#labels span")).to_have_text(["C3", "Cz"])

    def row_uv():
        return float(page.locator("#row-height").text_content().split()[-2])

    page.click("#freeze")
    page.wait_for_timeout(1200)  # for the scale to fit
    usual_uv = row_uv()
    feeder.push(30 * np.tile(signal, (4, 1)))
    rig.samples(15 * 250)
    page.wait_for_timeout(1200)
    assert row_uv() < 2 * usual_uv  # it still shows the old signal
    page.click("#freeze")
    until(lambda: row_uv() > 10 * usual_uv)


def test_the_call_sounds_on_every_page_and_goes_out_on_mqtt(rig, page):
    daemon = rig.run(web=0)
    dashboard = page.context.new_page()
    dashboard.goto(page_url(daemon))
    page.add_init_script(COUNT_SOUNDS)
    open_keyboard(page, daemon)
    page.click("#paper")
    key(page, "call").hover()
    expect(dashboard.locator("#alarm")).to_be_visible()
    until(lambda: page.evaluate("sounding") > 0)
    dashboard.click("#alarm button")
    expect(page.locator("#alarm")).to_be_hidden()
    assert page.evaluate("sounding") == 0
    until(lambda: [call["calling"] for call in rig.mqtt["attention"]] == [True, False])
    assert {(message.qos, message.retain) for message in rig.mqtt.raw("attention")} == {(1, False)}


def test_outside_text_is_shown_as_text(rig, page):
    markup = "<img src=x onerror=alert(1)>"
    page.goto(page_url(rig.run(web=0)))
    feeder = rig.feeder(labels=(markup, "Cz"))
    feeder.push(eeg(2, n_channels=2))
    expect(page.locator("#quality")).to_contain_text(markup)
    expect(page.locator("#labels")).to_contain_text(markup)
    assert page.locator("main img").count() == 0

"""The ways to lose words or be locked out, in real Chromium."""

import re

import pytest

from simulators.amplifier import STILL
from tests.pages.expecting import Locator, expect
from tests.pages.keyboard import (
    SENTENCE,
    VOICES,
    key,
    look_away,
    open_keyboard,
    press,
    saved_as,
    text,
)
from tests.rig import HURRIED, PATIENT, Feeder
from tests.signals import LABELS, eeg
from tests.support import free_port, until


@pytest.fixture
def run(start, name):
    """A daemon with no EEG, on a port that a restart keeps."""
    port = free_port()
    return lambda *flags: start("run", "--name", name, "--mqtt", "off", "--web", port, *flags)


@pytest.mark.slow
def test_recalibrating_and_a_carers_pause_select_nothing(rig, page, tmp_path, click_model):
    flags = saved_as(tmp_path, rig.name, text=SENTENCE, mode="brain")
    rig.run(
        "--model", click_model, "--set", "baseline_s=6", "--mqtt-commands", *flags, *PATIENT, web=0
    )
    rig.simulate(habits=STILL)
    open_keyboard(page, rig.daemon)
    expect(page.locator("#mode")).to_have_text("Brain click")
    press(page, "word:the", "menu")
    key(page, "recalibrate").hover()
    rig.mqtt.state("calibrating")
    rig.mqtt.state("running")
    page.wait_for_timeout(1500)
    assert text(page) == f"{SENTENCE}the "

    key(page, "delete").hover()
    rig.mqtt.client.publish(f"{rig.name}/command", '{"command": "pause"}')
    rig.mqtt.status(lambda status: status["paused"])
    page.wait_for_timeout(5000)
    assert text(page) == f"{SENTENCE}the "

    look_away(page)
    key(page, "resume").hover()
    key(page, "undo").hover()
    expect(page.locator("#text")).to_have_text(SENTENCE)
    expect(page.locator("#notice")).to_contain_text("clicks are paused")


@pytest.mark.slow
def test_a_parked_pointer_deletes_little_and_all_comes_back_after_a_restart(
    run, name, page, tmp_path
):
    flags = saved_as(tmp_path, name, text=SENTENCE, mode="dwell")
    daemon = run(*flags)
    open_keyboard(page, daemon)
    press(page, "menu", "dwell:-", "dwell:-", "back")
    key(page, "delete").hover()
    until(lambda: len(text(page)) <= len(SENTENCE) - 3)
    page.wait_for_timeout(2500)
    assert text(page) == SENTENCE[:-3]
    expect(key(page, "delete")).to_have_class(re.compile("spent"))

    look_away(page)
    press(page, "menu", "clear")
    until(lambda: '"text":""' in (tmp_path / name / "keyboard.json").read_text())
    daemon.popen.kill()
    expect(page.locator("#notice")).to_contain_text("not running")
    run(*flags)
    expect(page.locator("#notice")).not_to_contain_text("not running")
    press(page, "undo")
    expect(page.locator("#text")).to_have_text(SENTENCE[:-3])
    press(page, "menu", "clear", "menu", "restore")
    expect(page.locator("#text")).to_have_text(SENTENCE[:-3])
    expect(key(page, "dwell:-")).to_contain_text("now 0 s")


@pytest.mark.slow
def test_a_second_window_watches_until_it_takes_over(run, name, page, tmp_path):
    daemon = run(*saved_as(tmp_path, name, mode="switch", layout="full"))
    open_keyboard(page, daemon)
    carer = page.context.new_page()
    carer.set_viewport_size({"width": 700, "height": 500})
    open_keyboard(carer, daemon)
    key(carer, "char:z").hover()

    def type_in(window, letters):
        for letter in letters:
            typed = text(window)
            key(window, f"char:{letter}").hover()
            expect(key(window, f"char:{letter}")).to_have_class(re.compile("gazed"), timeout=20_000)
            window.keyboard.press("Space")
            until(lambda typed=typed: text(window) != typed)

    type_in(page, "he")
    carer.keyboard.press("Space")
    key(carer, "char:z").click()
    page.reload()
    expect(page.locator("#mode")).to_contain_text("Switch")
    type_in(page, "lp")
    expect(carer.locator("#text")).to_have_text("Help")
    expect(carer.locator("#mode")).to_have_text("Watching")

    key(carer, "take_over").click()
    expect(page.locator("#mode")).to_have_text("Watching")
    type_in(carer, "s")
    key(page, "take_over").hover()
    expect(carer.locator("#mode")).to_have_text("Watching")
    assert text(page) == "Helps"


@pytest.mark.slow
def test_reject_with_a_noisy_electrode_falls_back_and_says_why(rig, page, click_model):
    open_keyboard(page, rig.run("--model", click_model, "--reject", *PATIENT, web=0))
    amplifier = rig.simulate(habits=STILL)
    expect(page.locator("#mode")).to_have_text("Look and attempt")
    amplifier.before_chunk.append(lambda t: amplifier.amplifier.pop())
    look_away(page)
    expect(page.locator("#notice")).to_contain_text("too noisy", timeout=30_000)
    key(page, "word:the").hover()
    expect(page.locator("#text")).to_contain_text("The ")


@pytest.mark.slow
def test_amplifiers_that_tie_or_do_not_fit_do_not_stop_the_typing(start, name, page, click_model):
    daemon = start(
        "run", "--name", name, "--mqtt", "off", "--web", 0, "--model", click_model, *HURRIED
    )
    open_keyboard(page, daemon)
    look_away(page)
    small, other = Feeder("small", tuple(LABELS[:3])), Feeder("other")
    daemon.says("Several streams")
    expect(page.locator("#notice")).to_contain_text("Several streams", timeout=20_000)

    del other.outlet
    small.connected()
    until(
        lambda: (
            small.push(eeg(0.2, n_channels=3))
            or "needs F2" in page.locator("#notice").text_content()
        )
    )
    key(page, "word:the").hover()
    expect(page.locator("#text")).to_contain_text("The ")

    del small.outlet
    right = Feeder("right").connected()
    until(
        lambda: right.push(eeg(0.2)) or page.locator("#mode").text_content() == "Look and attempt"
    )


@pytest.mark.slow
def test_gaze_does_not_leave_full_screen(run, page):
    open_keyboard(page, run())

    def is_full_after(select):
        press(page, "menu")
        select(key(page, "fullscreen"))
        expect(key(page, "delete")).to_be_visible()
        look_away(page)
        return page.evaluate("!!document.fullscreenElement")

    until(lambda: is_full_after(Locator.click))
    assert is_full_after(Locator.hover)
    until(lambda: not is_full_after(Locator.click))


@pytest.mark.slow
def test_only_installed_voices_speak_unless_another_is_chosen(run, name, page, tmp_path):
    flags = saved_as(tmp_path, name, text="Help")
    online = {"name": "Online", "lang": "en-US", "localService": False, "default": True}
    installed = {"name": "Installed", "lang": "en-GB", "localService": True}
    page.add_init_script(VOICES)
    daemon = run(*flags)
    press(open_keyboard(page, daemon), "speak")
    for voices in ([online], [online, installed]):
        page.wait_for_timeout(300)
        page.evaluate("voices => (window.voices = voices)", voices)
    assert until(lambda: page.evaluate("spoken")) == [["Help", "Installed"]]

    page.evaluate("voices => (window.voices = voices)", [online])
    press(page, "speak")
    expect(page.locator("#notice")).to_contain_text("no voice")
    assert len(page.evaluate("spoken")) == 1

    daemon.stop()
    open_keyboard(page, run(*flags, "--set", "voice=Online"))
    page.evaluate("voices => (window.voices = voices)", [installed, online])
    press(page, "phrases", "say:I need help")
    assert until(lambda: page.evaluate("spoken")) == [["I need help", "Online"]]

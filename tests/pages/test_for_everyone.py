"""Each page at a laptop's size: what axe-core finds, and that a call works on it."""

from pathlib import Path

import pytest

from tests.pages.expecting import expect
from tests.pages.keyboard import VOICES, key, open_keyboard, press, saved_as, text
from tests.rig import PATIENT, page_url
from tests.support import until

AXE = Path(__file__).parents[2] / "node_modules/axe-core/axe.min.js"
SERIOUS = """async () => (await axe.run()).violations
  .filter(({ impact }) => ["serious", "critical"].includes(impact))
  .flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`))"""
WATCH_THE_FLASH = """() => {
  window.hasFaded = false;
  document.onanimationend = ({ target }) => (hasFaded ||= target.matches(".flash"));
}"""
# By the page's own timers, which keep their order however busy the computer is.
UNTIL_ANNOUNCED_AGAIN = "() => new Promise((resolve) => setTimeout(resolve, 1200))"
READY = {
    "/": "#quality svg",
    "/setup": "#findings dt",
    "/gaze": "#way-out",
    "/train": "#quality svg",
    "/keyboard": '[data-key="delete"]',
    "/speller": "#warning",
}


@pytest.fixture
def alone(start, name, tmp_path):
    """The service with no EEG, for somebody who has typed before."""
    flags = "--name", name, "--mqtt", "off", *saved_as(tmp_path, name, text="Hi ", layout="full")
    return lambda port=0: start("run", *flags, "--web", port)


@pytest.mark.skipif(not AXE.exists(), reason="needs axe-core: run `npm install`")
@pytest.mark.slow
def test_axe_finds_nothing_serious(rig, page, name, tmp_path):
    url = page_url(rig.run(*PATIENT, *saved_as(tmp_path, name, text="Hi "), web=0))
    rig.simulate()
    found = {}
    for scheme in ("light", "dark"):
        page.emulate_media(color_scheme=scheme)
        for path, ready in READY.items():
            page.goto(url + path)
            expect(page.locator(ready).first).to_be_visible()
            page.evaluate(AXE.read_text("utf-8"))
            found[scheme, path] = page.evaluate(SERIOUS)
    page.goto(f"{url}/keyboard")
    page.evaluate(AXE.read_text("utf-8"))
    for key_id in ("menu", "theme", "settings", "back", "edit", "back", "phrases", "call", "call"):
        page.evaluate(WATCH_THE_FLASH)
        press(page, key_id)
        page.wait_for_function("() => hasFaded")
        found["after", key_id] = page.evaluate(SERIOUS)
    assert {where: faults for where, faults in found.items() if faults} == {}


def test_every_carers_page_can_call_and_answer(alone, page):
    url = page_url(alone())
    for path in ("/", "/setup", "/gaze", "/train"):
        page.goto(url + path)
        page.click("#call")
        page.reload()
        page.get_by_text("I am here").click()
        expect(page.locator("#alarm")).to_be_hidden()
    page.hover("#back-to-typing")  # the pointer is this person's gaze
    expect(page.locator("#text")).to_have_text("Hi ")


def test_a_page_that_is_left_open_returns_to_somebody_who_only_spells(start, name, tmp_path, page):
    flags = saved_as(tmp_path, name, text="Hi ", spells=True, accepts_flashes=True)
    page.clock.install()
    page.goto(url := page_url(start("run", "--name", name, "--mqtt", "off", "--web", 0, *flags)))
    expect(page.locator("#back-to-typing")).to_contain_text("by itself")
    for _ in range(2):
        page.clock.fast_forward("01:10")
        page.keyboard.press("Shift")  # the carer is still there
    assert page.url.rstrip("/") == url
    page.clock.fast_forward("02:05")
    page.wait_for_url("**/speller*")


def test_the_alarm_names_who_called_after_a_change_of_profile(alone, page):
    page.goto(f"{page_url(alone())}/setup")
    for person in ("Bed 1", "Bed 2"):
        page.get_by_placeholder("Name", exact=True).fill(person)
        page.get_by_text("Make a profile").click()
        expect(page.locator("#person option:checked")).to_have_text(person)
        page.click("#call")
        expect(page.locator("#alarm")).to_contain_text("Bed 1 is calling")
    page.click("#back-to-typing")
    expect(key(page, "call")).to_contain_text("Calling")
    expect(page.locator("#alarm")).to_contain_text("Bed 1 is calling")


def test_a_call_can_be_answered_by_the_space_bar_and_beside_the_warning(alone, page):
    open_keyboard(page, daemon := alone())
    press(page, "call")
    key(page, "char:q").hover()
    page.get_by_text("I am here").press("Space")
    expect(page.locator("#alarm")).to_be_hidden()
    assert text(page) == "Hi "
    press(page, "call")
    expect(page.locator("#alarm")).to_be_visible()
    page.goto(f"{page_url(daemon)}/speller")
    expect(page.locator("#warning")).to_be_visible()
    page.get_by_text("I am here").click()
    expect(page.locator("#alarm")).to_be_hidden()


def test_with_the_service_down_the_page_says_so_and_calls_alone(alone, page):
    open_keyboard(page, daemon := alone())
    port = page_url(daemon).rpartition(":")[2]
    daemon.stop()
    expect(page.locator("#notice")).to_contain_text("not running")
    key(page, "call").click()
    expect(page.locator("#alarm")).to_be_visible()
    alone(port)
    expect(key(page, "call")).to_contain_text("Calling")


def test_with_the_service_down_a_carers_page_is_not_left_for_an_error_page(alone, page):
    page.goto(url := page_url(daemon := alone()))
    expect(page.locator("#back-to-typing")).to_be_enabled()
    daemon.stop()
    expect(page.locator("#back-to-typing")).to_be_disabled()
    alone(url.rpartition(":")[2])
    expect(page.locator("#back-to-typing")).to_be_enabled()


def test_a_window_that_only_watches_can_call(alone, page):
    open_keyboard(page, daemon := alone())
    watcher = open_keyboard(page.context.new_page(), daemon)
    expect(watcher.locator("#mode")).to_have_text("Watching")
    press(watcher, "call")
    expect(page.locator("#alarm")).to_be_visible()


def test_voices_are_matched_by_whole_subtags_and_their_lack_is_said(alone, page):
    page.add_init_script(VOICES)
    page.goto(f"{page_url(alone())}/setup")
    expect(page.locator("#voice-problem")).to_contain_text("no voice")
    page.evaluate("""voices.push(
        ...["shn", "sr-RS"].map((lang) => ({ name: lang, lang, voiceURI: `urn:moz-tts:speechd:${lang}` })))""")  # noqa: E501
    page.select_option("#language", "sh")
    expect(page.locator("#voice-problem")).to_be_hidden()
    page.click("#hear")
    assert until(lambda: page.evaluate("spoken")) == [["1, 2, 3", "sr-RS"]]


def test_the_person_chooses_the_language_and_voice_and_runs_the_gaze_check(alone, page):
    page.add_init_script(f"""{VOICES}
        voices.push(...["A", "B"].map((name) => ({{ name, lang: "da", localService: true }})));""")
    open_keyboard(page, alone())
    press(page, "menu", "settings", "languages", "language:da")
    expect(key(page, "group:æøåé")).to_be_visible()
    page.evaluate(UNTIL_ANNOUNCED_AGAIN)
    press(page, "menu", "settings", "voice")
    assert until(lambda: page.evaluate("spoken")) == [["1, 2, 3", "B"]]
    page.evaluate("voices.push({ name: 'C', lang: 'cs', localService: true })")
    press(page, "languages", "language:cs")
    expect(page.locator('[data-key^="group:áč"]')).to_be_visible()
    page.evaluate(UNTIL_ANNOUNCED_AGAIN)
    press(page, "speak")
    until(lambda: page.evaluate("spoken")[-1] == ["Hi", "C"])
    press(page, "menu", "gaze")
    expect(page.locator("#target")).to_be_visible()

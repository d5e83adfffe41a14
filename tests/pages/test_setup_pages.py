"""The set-up and the gaze check, in real Chromium."""

import re
import shutil

import pytest

from tests.pages.expecting import expect
from tests.pages.keyboard import key
from tests.rig import page_url
from tests.support import succeeds, until

MISS_PX = 80


@pytest.fixture
def url(start, name):
    return page_url(start("run", "--name", name, "--stream", name, "--mqtt", "off", "--web", 0))


def test_a_profile_is_exported_imported_switched_and_deleted(page, url):
    page.goto(f"{url}/setup")
    findings = page.locator("#findings")
    expect(findings).to_contain_text("Typing by gaze works without one")
    assert not re.search("LSL|EEG|--", findings.inner_text())
    findings.get_by_text("Details").click()
    assert "Start the amplifier's LSL app" in findings.inner_text()
    page.fill("#new-name", "<b>Bed 4")
    page.keyboard.press("Enter")
    with page.expect_download() as download:
        page.click("#profiles >> text=Export")
    page.set_input_files("#import-file", download.value.path())
    expect(page.locator("#person option")).to_have_text(["<b>Bed 4", "<b>Bed 4 (2)"])
    page.select_option("#person", label="<b>Bed 4 (2)")
    expect(page.locator('#profiles [aria-pressed="true"]')).to_contain_text("(2)")
    page.click("#profiles >> text=Delete >> nth=1")
    page.click("#question >> text=Cancel")
    page.click("#profiles >> text=Delete >> nth=0")
    page.click("#call")  # a question that is left open blocks no call
    expect(page.locator("#alarm")).to_be_visible()
    page.click("#question .primary")
    expect(page.locator("#person option")).to_have_text(["<b>Bed 4 (2)"])
    page.click("#profiles >> text=Rename")
    page.fill("#question input", "Bed 5")
    page.keyboard.press("Enter")
    expect(page.locator("#person option")).to_have_text(["Bed 5"])


def test_a_failed_export_and_a_refused_switch_are_said(page, start, name, tmp_path):
    flags = "--name", name, "--data-dir", tmp_path
    for person in ("Bed 4", "Bed 5"):
        succeeds("profile", "add", person, *flags)
    daemon = start("run", *flags, "--profile", "Bed 4", "--mqtt", "off", "--web", 0)
    page.goto(f"{page_url(daemon)}/setup")
    expect(page.locator("#person")).to_have_value(re.compile("bed-4"))
    shutil.rmtree(computer := tmp_path / name / "computer")
    computer.touch()  # nothing can be written there now
    page.select_option("#person", label="Bed 5")
    expect(page.locator("#toast")).to_contain_text("Cannot")
    expect(page.locator("#person")).to_have_value(re.compile("bed-4"))
    page.click("#profiles >> text=Export")
    expect(page.locator("#toast")).to_contain_text("Nothing was exported")


@pytest.mark.long
@pytest.mark.slow
def test_the_gaze_check_corrects_a_pointer_that_misses(page, url):
    def follow_and_miss():
        if box := page.locator("#target").bounding_box():
            page.mouse.move(box["x"] + box["width"] / 2 - MISS_PX, box["y"] + box["height"] / 2)
        page.wait_for_timeout(50)
        return page.is_visible("#result")

    page.goto(f"{url}/gaze")
    expect(page.locator("#state")).to_have_text("Waiting for an amplifier")
    page.click("#begin")
    until(follow_and_miss)
    expect(page.locator("#miss")).to_contain_text("aim is now corrected")
    page.click("#use-layout")
    expect(page.locator("#use-layout")).to_be_hidden()
    page.click("#result >> text=Type >> nth=-1")
    key(page, "char:w").hover(position={"x": 100, "y": 40})
    expect(page.locator("#text")).to_contain_text("E")

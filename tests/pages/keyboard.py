"""Using the keyboard page."""

import json

from tests.pages.expecting import expect
from tests.rig import page_url

SENTENCE = "My back hurts please turn "
# A browser's voices are the system's, which a test cannot install. These load when told to.
VOICES = """
window.voices = [];
window.spoken = [];
speechSynthesis.getVoices = () => window.voices;
window.SpeechSynthesisUtterance = class { constructor(text) { this.text = text; } };
speechSynthesis.speak = ({ text, voice }) => window.spoken.push([text, voice?.name]);
"""


def key(page, key_id):
    return page.locator(f'[data-key="{key_id}"]')


def press(page, *key_ids):
    """With no move of the pointer, and so no gaze."""
    for key_id in key_ids:
        key(page, key_id).dispatch_event("click")


def look_away(page):
    page.mouse.move(200, 30)
    page.wait_for_timeout(400)


def text(page):
    return page.locator("#text").text_content()


def saved_as(folder, name, **saved):
    """The flags for a person who has typed before."""
    (folder / name).mkdir()
    (folder / name / "keyboard.json").write_text(json.dumps({"version": 1, **saved}))
    return "--data-dir", folder


def open_keyboard(page, daemon):
    page.goto(f"{page_url(daemon)}/keyboard")
    expect(key(page, "delete")).to_be_visible()
    page.wait_for_timeout(200)
    return page

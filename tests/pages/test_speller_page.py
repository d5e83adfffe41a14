"""The speller in real Chromium, through real LSL and the real decoder. The brain is simulated."""

import re

import pytest

from tests.pages.expecting import expect
from tests.pages.keyboard import press
from tests.rig import page_url
from tests.support import Listener, until

# Holds up every frame in which a flash begins.
STALLING = """
window.stall = new MutationObserver(() => {
  const end = performance.now() + 80;
  while (document.querySelector(".lit") && performance.now() < end);
});
stall.observe(document.querySelector("#keys"), { subtree: true, attributeFilter: ["class"] });
"""
HIDING = """hidden => {
  Object.defineProperty(document, "hidden", { value: hidden, configurable: true });
  document.dispatchEvent(new Event("visibilitychange"));
}"""


def texts(listener):
    return [text for (text,) in listener.pull().samples]


@pytest.mark.long
@pytest.mark.slow
def test_the_simulated_person_trains_on_the_page_and_then_spells(start, page, name):
    flags = "--phrase", "it is", "--web", 0, "--mqtt", "off", "--name", name
    url = page_url(demo := start("demo", "--paradigm", "p300", *flags))
    page.goto(f"{url}/train")
    page.check("[value=p300]")
    page.select_option("#count", "6")
    page.click("#start")
    expect(page.locator("#warning")).to_contain_text("photosensitive epilepsy")
    page.click("#warning .primary")
    markers = Listener(f"{name}-flashes")
    expect(page.locator("#spelled-headline")).to_contain_text("The speller", timeout=240_000)
    expect(page.locator("#spelled-speed")).to_have_text(re.compile(r"^[1-9]"))
    assert re.fullmatch(
        r"(start (flash/0/(non)?target )+stop ){6}", " ".join([*texts(markers), ""])
    )
    assert "p300.model, also after a restart" in demo.output

    markers.samples.clear()
    page.click("#start-spelling")
    expect(page.locator("#text")).to_have_text(re.compile("^It is $"), timeout=240_000)
    assert set(texts(markers)) == {"start", "flash/0", "stop"}
    expect(page.locator("#timing")).to_contain_text("Hz")

    for spoil, mend in {
        STALLING: "stall.disconnect()",
        f"({HIDING})(true)": f"({HIDING})(false)",
    }.items():
        page.evaluate(spoil)
        page.wait_for_timeout(1000)  # for the flashes that were under way
        markers.pull().samples.clear()
        page.wait_for_timeout(3500)
        assert "flash/0" not in texts(markers)
        page.evaluate(mend)
        until(lambda: "flash/0" in texts(markers), "flashes again")

    page.goto(f"{url}/type")
    expect(page.locator("#mode")).to_have_text("Speller")
    press(page, "char:q", "menu", "keyboard")
    expect(page.locator("#mode")).to_have_text("Look")
    expect(page.locator("#text")).to_contain_text(re.compile("q", re.IGNORECASE))
    assert "Traceback" not in demo.output


def test_nothing_flashes_before_the_warning_or_without_a_model(start, page, name):
    page.goto(f"{page_url(start('run', '--name', name, '--mqtt', 'off', '--web', 0))}/speller")
    expect(page.locator("#warning")).to_be_visible()
    page.click("#warning .primary")
    expect(page.locator("#notice")).to_contain_text("not trained yet")
    page.reload()
    expect(page.locator("#notice")).to_contain_text("not trained yet")
    assert (page.locator("#warning").is_visible(), page.locator(".lit").count()) == (False, 0)

"""Choosing a board on the set-up page, in real Chromium."""

import pytest

from tests.edges.boards.conftest import cyton  # noqa: F401
from tests.pages.expecting import expect
from tests.rig import page_url
from tests.support import until


@pytest.mark.slow
def test_a_board_is_chosen_kept_through_a_restart_and_given_up(page, start, name, cyton):  # noqa: F811
    def run():
        ports = f"import streamer.edges.boards.ports as p; p.PATTERNS[:] = [{str(cyton.port)!r}]"
        daemon = start("run", "--name", name, "--mqtt", "off", "--web", 0, prelude=ports)
        page.goto(f"{page_url(daemon)}/setup")
        return daemon

    daemon = run()
    page.select_option("#board-kind", label="OpenBCI Cyton")
    expect(page.locator("#board-port")).to_have_text("Plug in its dongle")
    cyton.plug_in()
    page.select_option("#board-port", str(cyton.port))
    page.click("text=Use this board")
    expect(page.locator("#board-state")).to_have_text("OpenBCI Cyton: connected")
    until(lambda: cyton.is_streaming)
    assert daemon.stop() == 0
    until(lambda: not cyton.is_streaming)

    cyton.unplug()
    daemon = run()
    for place in ("#board-state", "#findings"):
        expect(page.locator(place)).to_contain_text("Plug in the board's dongle")
    expect(page.locator("#board-port")).to_have_value(str(cyton.port))
    cyton.plug_in()
    daemon.says("Connected to")
    page.click("#amplifiers >> text=Automatic")
    expect(page.locator("#board-state")).to_be_hidden()
    until(lambda: not cyton.is_streaming)
    daemon.says("Waiting for an EEG stream")

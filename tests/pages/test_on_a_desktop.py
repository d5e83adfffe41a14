"""The keyboard in a real Chromium window on a real X screen, which headless mode only imitates."""

import json
import math
import re
import sys
import threading
from contextlib import contextmanager
from importlib.util import find_spec

import pytest

from simulators.faults import Header
from simulators.publisher import open_outlet
from tests.pages.conftest import OFFLINE
from tests.pages.expecting import expect
from tests.pages.keyboard import key, saved_as
from tests.rig import page_url
from tests.support import Process, needs_module, until

SCREEN = (1600, 1000)  # not the default of screen_px
KEYS = ("char:q", "char:p", "char:z", "char:?", "menu", "speak")
# Moves the pointer, or prints the pixel at the middle of each painted key.
DESKTOP = """
import json, sys
import numpy as np
from Xlib import X, display
screen = display.Display()
root, (width, height) = screen.screen().root, (1600, 1000)
if sys.argv[1] == "move":
    root.warp_pointer(int(sys.argv[2]), int(sys.argv[3]))
    screen.sync()
else:
    image = root.get_image(0, 0, width, height, X.ZPixmap, 2**32 - 1).data
    pixels = np.frombuffer(image, np.uint8).reshape(height, width, 4)[..., :3]
    found = [np.argwhere((pixels == (40 * i, 0, 255)).all(axis=2)) for i in range(6)]
    print(json.dumps([part.mean(axis=0)[::-1].tolist() for part in found if len(part)]))
"""
PAINT = "(key, colour) => (key.style.background = colour, key.firstChild.style.opacity = 0)"
WAKE_LOCKS = """
window.locks = [];
const request = navigator.wakeLock.request.bind(navigator.wakeLock);
navigator.wakeLock.request = (type) => request(type).then((lock) => (locks.push(lock), lock));
"""


@pytest.fixture
def window(playwright, chromium_path, desktop, tmp_path):
    needs_module("Xlib")

    @contextmanager
    def open_window(url, zoom, *flags):
        profile = tmp_path / f"profile-{len(list(tmp_path.iterdir()))}" / "Default"
        profile.mkdir(parents=True)
        level = {"partition": {"default_zoom_level": {"x": math.log(zoom, 1.2)}}}
        (profile / "Preferences").write_text(json.dumps(level))
        context = playwright.chromium.launch_persistent_context(
            profile.parent, executable_path=chromium_path, headless=False, no_viewport=True,
            args=[*OFFLINE, "--force-color-profile=srgb", *flags], env=desktop,
        )  # fmt: skip
        context.add_init_script(WAKE_LOCKS)
        page = context.pages[0]
        page.goto(url)
        expect(key(page, "menu")).to_be_visible()
        yield page
        context.close()

    return open_window


def on_desktop(desktop, folder, *words):
    process = Process([sys.executable, "-c", DESKTOP, *map(str, words)], folder, desktop)
    assert process.wait() == 0, process.output
    return process.output


def where_the_keys_are(page, desktop, folder):
    """In pixels, from a picture of the screen."""

    def all_found():
        for i, key_id in enumerate(KEYS):  # each time, since the page may have drawn its keys anew
            key(page, key_id).evaluate(PAINT, f"rgb(255 0 {40 * i})")
        found = json.loads(on_desktop(desktop, folder, "find").splitlines()[-1])
        return len(found) == len(KEYS) and dict(zip(KEYS, found, strict=True))

    return until(all_found)


def gazed(page, key_id):
    expect(key(page, key_id)).to_have_class(re.compile("gazed"), timeout=20_000)


@contextmanager
def tracker(name):
    outlet = open_outlet(name, Header(("x", "y"), 0, "Gaze", "normalized"))
    point, stop = [0.01, 0.01], threading.Event()

    def publish():
        while not stop.wait(1 / 30):
            outlet.push_sample(list(point))

    thread = threading.Thread(target=publish)
    thread.start()
    try:
        yield point
    finally:
        stop.set()
        thread.join()


WINDOWS = [
    (1.5, "--kiosk", "--window-position=0,0", "--window-size=1600,1000"),
    (1.5, "--force-device-scale-factor=1.25", "--window-position=250,90", "--window-size=900,640"),
]


@pytest.mark.slow
def test_a_tracker_hits_the_keys_at_any_zoom_scaling_and_place(
    start, name, window, desktop, tmp_path
):
    flags = "--gaze", f"{name}-gaze", *saved_as(tmp_path, name, mode="switch", layout="full")
    url = page_url(start("run", "--name", name, "--mqtt", "off", "--web", 0, *flags))
    with tracker(f"{name}-gaze") as point:
        for details in WINDOWS:
            with window(f"{url}/keyboard", *details) as page:
                for key_id, pixel in where_the_keys_are(page, desktop, tmp_path).items():
                    point[:] = [at / size for at, size in zip(pixel, SCREEN, strict=True)]
                    gazed(page, key_id)
                assert "may miss" not in page.locator("#notice").text_content()
        with window(
            f"{url}/keyboard", 1, "--window-position=900,0", "--window-size=1000,700"
        ) as page:
            expect(page.locator("#notice")).to_contain_text("Press F11")


@pytest.mark.skipif(not find_spec("pynput"), reason="needs the keys extra")
@pytest.mark.slow
def test_the_system_pointer_hits_them_too_and_the_screen_stays_on(
    start, name, window, desktop, tmp_path
):
    flags = "--gaze", "pointer", *saved_as(tmp_path, name, mode="switch", layout="full")
    daemon = start("run", "--name", name, "--mqtt", "off", "--web", 0, *flags, env=desktop)
    with window(f"{page_url(daemon)}/keyboard", *WINDOWS[0]) as page:
        for key_id, pixel in where_the_keys_are(page, desktop, tmp_path).items():
            on_desktop(desktop, tmp_path, "move", *map(round, pixel))
            gazed(page, key_id)

        held = "locks.filter((lock) => !lock.released).length"
        assert page.evaluate(held) == 1
        page.evaluate("locks[0].release()")  # as a battery saver would
        until(lambda: page.evaluate(held) == 1)
    daemon.stop()

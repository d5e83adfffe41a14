"""A day's needs, by jittered gaze on LSL, in the browser that the kiosk itself opens."""

import json
import random
import sys
import threading
import time
from contextlib import contextmanager
from importlib.util import find_spec

import pytest

from simulators.faults import Header
from simulators.publisher import open_outlet
from streamer.aid.keyboard.saved import Saved
from streamer.aid.keyboard.store import KeyboardStore
from tests.pages.keyboard import VOICES
from tests.support import Process, until

NEW_LINE, CSS_NEW_LINE = "\\n", "\\a "
JITTER, THE_TEXT = 0.008, (0.3, 0.07)  # about a third of a degree
OTHER_PROGRAM = """
from Xlib import X, display
screen = display.Display()
window = screen.screen().root.create_window(0, 0, 400, 300, 0, 0, event_mask=X.KeyPressMask)
window.map()
while event := screen.next_event():
    if event.type == X.KeyPress:
        symbol = screen.keycode_to_keysym(event.detail, event.state & X.ShiftMask)
        print(chr(symbol) * (symbol < 127), end="", flush=True)
"""
PLACE = """(() => {{
  const box = document.querySelector({selector})?.getBoundingClientRect();
  if (!box?.width) return null;
  return [(box.x + box.width / 2) / innerWidth, (box.y + box.height / 2) / innerHeight];
}})()"""
COUNT_SELECTIONS = """
window.selected = [];
new MutationObserver((changes) => selected.push(...changes.flatMap(({ addedNodes }) => [...addedNodes]).filter((node) => node.matches?.(".flash")))).observe(document.body, { childList: true });
"""  # noqa: E501


class Eyes:
    def __init__(self, evaluate, point):
        self._evaluate, self._point = evaluate, point

    def look_at(self, selector):
        script = PLACE.format(selector=json.dumps(selector))
        self._point[:] = until(lambda: self._evaluate(script), selector)

    def select(self, *key_ids):
        for key_id in key_ids:
            count = self._evaluate("selected.length")
            self.look_at(f"[data-key={json.dumps(key_id).replace(NEW_LINE, CSS_NEW_LINE)} i]")
            until(lambda count=count: self._evaluate("selected.length") > count, key_id)
            self._point[:] = THE_TEXT
            time.sleep(0.25)

    def type(self, characters):
        for character in characters:
            self.select(*["group:.,?!'-:@\n"] * (character == "@"), f"char:{character}")

    @property
    def text(self):
        return self._evaluate("document.querySelector('#text').textContent")


@contextmanager
def tracker(name):
    outlet = open_outlet(name, Header(("x", "y"), 0, "Gaze", "normalized"))
    point, stop, draw = list(THE_TEXT), threading.Event(), random.Random(0)

    def publish():
        while not stop.wait(1 / 60):
            outlet.push_sample([draw.gauss(share, JITTER) for share in point])

    (thread := threading.Thread(target=publish)).start()
    try:
        yield point
    finally:
        stop.set()
        thread.join()


@pytest.mark.skipif(not find_spec("pynput"), reason="needs the keys extra")
@pytest.mark.long
@pytest.mark.slow
def test_writing_mending_sending_and_calling(computer, kiosk, desktop, name, request):
    KeyboardStore(computer.folder.path).save(Saved(layout="full"))
    other = Process([sys.executable, "-c", OTHER_PROGRAM], computer.home, desktop)
    request.addfinalizer(other.stop)
    with tracker(f"{name}-gaze") as point, kiosk("--gaze", f"{name}-gaze") as evaluate:
        until(lambda: evaluate("[innerWidth, innerHeight]") == [1600, 1000], "the whole screen")
        evaluate(f"{VOICES} voices.push({{lang: 'en', localService: true}}); {COUNT_SELECTIONS}")
        eyes = Eyes(evaluate, point)

        eyes.type("hi.hlep me up.")
        assert eyes.text == "Hi. Hlep me up. "
        before = evaluate("selected.length")
        eyes.select("edit", *["caret:word-"] * 3, "word:help", "caret:end")
        assert (eyes.text, evaluate("selected.length") - before) == ("Hi. Help me up. ", 6)
        eyes.select("speak")
        assert until(lambda: evaluate("spoken.map(([text]) => text)")) == ["Hi. Help me up."]

        eyes.select("menu", "copy")
        assert evaluate("navigator.clipboard.readText()") == "Hi. Help me up. "

        eyes.type(" a.b@x.org")
        eyes.select("menu", "sending", "send:word")
        until(lambda: "carer must" in evaluate("document.querySelector('#notice').textContent"))
        (computer.folder.computer / "may-send-keys").touch()
        eyes.select("send:word")
        until(lambda: "a.b@x.org" in other.output, lambda: f"the address, in {other.output!r}")
        assert other.output.splitlines()[-1] == "a.b@x.org"
        point[:] = THE_TEXT

        evaluate("location.assign('/')")  # as a carer would leave it
        eyes.look_at("#way-out.large #call")
        is_sounding = "!document.querySelector('#alarm').hidden"
        until(lambda: evaluate(is_sounding), "the alarm")
        until(computer.folder.standing.exists, "the call to be stored")
        computer.crash()
        computer.serves(2)
        eyes.look_at("#back-to-typing")
        until(lambda: evaluate("document.body.classList.contains('calling')"), "the keyboard")
        point[:] = THE_TEXT
        assert evaluate(is_sounding)
        assert eyes.text == "Hi. Help me up. a.b@x.org"

"""The demo's simulated person, who types and trains until a visitor takes over."""

import asyncio
import logging
import math
import time
from collections import deque
from dataclasses import replace

from simulators.eye_tracker import EyeTracker
from simulators.publisher import Publisher
from simulators.user import Screen, VirtualUser
from streamer.daemon.service import Daemon
from streamer.demo.virtual_typing import screen_of
from streamer.typing_aid.targets import Box
from streamer.web.messages import LessonRequest
from streamer.web.site import Site

log = logging.getLogger(__name__)

LOOK_S = 0.02
ADMIRE_S = 6.0
HAND_BACK_S = 15.0
HINTS = (
    "A simulated person is typing. Move the mouse to take over.",
    "Point at a key, and press M to make the simulated brain attempt a movement.",
)


class DemoPerson:
    """The body lives on the publisher's thread, and sees the screen through `_screen` alone."""

    def __init__(self, publisher: Publisher, gaze_name: str, site: Site, phrase: str) -> None:
        self._site, self._amplifier = site, publisher.amplifier
        self._screen = Screen(task="rest")
        self._presses: deque[None] = deque()
        self._attempts: deque[None] = deque(maxlen=1)
        self._user = VirtualUser(
            self._amplifier, phrase, lambda: self._screen, lambda: self._presses.append(None)
        )
        self._tracker = EyeTracker()
        self._tracker.open(gaze_name)
        self._visited = -math.inf
        publisher.before_chunk.append(self._step)
        site.visitor = self

    def take_over(self) -> None:
        self._visited = time.monotonic()

    def attempt(self) -> None:
        self.take_over()
        self._attempts.append(None)

    async def run(self, daemon: Daemon) -> None:
        desk = self._site.desk
        typist = await desk.open()
        desk.place(self, Box())
        editor, printed, done_since, was_visiting = typist.keyboard.editor, "", math.inf, False
        while True:
            await asyncio.sleep(LOOK_S)
            now, lesson = time.monotonic(), self._site.coach.lesson
            visiting = daemon.gaze.pointer_overrides = (
                now - self._visited < HAND_BACK_S and not lesson
            )
            desk.hint = HINTS[visiting]
            if editor.text != printed:
                printed = editor.text
                print(f"typed: {printed}", flush=True)
            done_since = min(done_since, now) if self._user.has_typed(editor.text) else math.inf
            if (now - done_since > ADMIRE_S and not visiting) or visiting != was_visiting:
                editor.clear()
                typist.keyboard.page = "main"
                typist.refresh()
            was_visiting = visiting
            ready = daemon.status.state == "running" and not visiting and typist.brain_works
            self._screen = replace(screen_of(typist), task="type" if ready else "rest")
            if lesson:
                moving = "move-freely" if lesson.style == "switch" and lesson.ready else "rest"
                self._screen = Screen(task="move-now" if lesson.showing_cue else moving)
            while self._presses:
                self._presses.pop()
                await self._site.coach.handle(LessonRequest(type="coach", action="mark"))

    def _step(self, t: float) -> None:
        if self._attempts:
            self._attempts.pop()
            self._amplifier.move()
        self._user.step()
        self._tracker.publish(self._user.gaze, t)

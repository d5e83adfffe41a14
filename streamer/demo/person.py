"""The demo's simulated person, who types and trains until a visitor takes over."""

import asyncio
import math
from collections import deque
from collections.abc import Callable
from dataclasses import replace

from simulators.eye_tracker import EyeTracker
from simulators.publisher import Publisher
from simulators.user import Screen, VirtualUser
from streamer.aid.keyboard.events import StartOver, WindowShown
from streamer.aid.plugin import Aid
from streamer.core.gaze.targets import Box
from streamer.demo.virtual_typing import WINDOW, screen_of
from streamer.edges.timebase.clock import now
from streamer.service.control import Control

LOOK_S = 0.02
ADMIRE_S = 6.0
HAND_BACK_S = 15.0
HINTS = (
    "A simulated person is typing. Move the mouse to take over.",
    "Point at a key. To speed it up, press M at once: the simulated brain attempts a movement.",
)


class DemoPerson:
    """The body lives on the publisher's thread, and sees the screen through `_screen` alone."""

    def __init__(
        self,
        publisher: Publisher,
        gaze_name: str,
        aid: Aid,
        phrase: str,
        say: Callable[[str], None],
    ) -> None:
        self._typing, self._training = aid.typing, aid.training
        self._amplifier, self._say = publisher.amplifier, say
        self._screen = Screen(task="rest")
        self._presses: deque[float] = deque()
        self._attempts: deque[None] = deque(maxlen=1)
        self._user = VirtualUser(
            self._amplifier, phrase, lambda: self._screen, lambda: self._presses.append(now())
        )
        self._tracker = EyeTracker()
        self._tracker.open(gaze_name)
        self._visited, self._visiting = -math.inf, False
        publisher.before_chunk.append(self._step)

    @property
    def hint(self) -> str:
        return HINTS[self._visiting]

    def give_way(self) -> None:
        self._visited = now()

    def attempt(self) -> None:
        self.give_way()
        self._attempts.append(None)

    async def run(self, control: Control) -> None:
        typing = self._typing
        await typing.open()
        typing.send(WindowShown(now(), WINDOW, Box(), stand_in=True))
        printed, done_since = "", math.inf
        while True:
            await asyncio.sleep(LOOK_S)
            t, lesson, view = now(), self._training.lesson, typing.view()
            visiting = t - self._visited < HAND_BACK_S and not lesson
            if view.text != printed:
                self._say(f"typed: {(printed := view.text)}")
            done_since = min(done_since, t) if self._user.has_typed(view.text) else math.inf
            if (t - done_since > ADMIRE_S and not visiting) or visiting != self._visiting:
                typing.send(StartOver(t, follow_pointer=visiting))
            self._visiting = visiting
            ready = control.status.state == "running" and not (visiting or view.falls_back)
            self._screen = replace(screen_of(view), task="type" if ready else "rest")
            if lesson:
                moving = "move-freely" if lesson.prompt == "ready" else "rest"
                self._screen = Screen(
                    task="move-now" if lesson.prompt == "move" else moving, spot=lesson.spot_place
                )
            while self._presses:
                self._training.mark(self._presses.popleft())

    def _step(self, t: float) -> None:
        if self._attempts:
            self._attempts.pop()
            self._amplifier.move()
        if spot := self._screen.spot:
            self._user.follow(spot)
        self._user.step()
        self._tracker.publish(self._user.gaze, t)

"""The gaze check: where the tracker points, and a few targets to correct it by."""

import math

from streamer.aid.keyboard.events import Gaze, SetGazeOffset, SetLayout
from streamer.aid.keyboard.gaze_check import Look, assess_eyes
from streamer.aid.keyboard.saved import Eye
from streamer.aid.keyboard.trackers import point_of
from streamer.aid.language.alphabets import alphabet_of
from streamer.aid.pages.keyboard_page import adopt_screen
from streamer.aid.pages.messages import GazeCheck, Pointer
from streamer.aid.plugin import Aid
from streamer.core.gaze.targets import Box
from streamer.edges.timebase.clock import now
from streamer.service.web.messages import Request
from streamer.service.web.page import Outgoing, Part

ARRIVE_S = 0.8  # for the eyes to find a target
EYES: tuple[Eye, ...] = (None, 0, 1)
MOST_TARGETS, MOST_POINTS = 25, 200


class GazePart(Part):
    kinds = (Gaze,)

    def __init__(self, aid: Aid, local: bool) -> None:
        super().__init__(aid.control)
        self._typing, self._local, self._window = aid.typing, local, Box()
        self._looks: dict[Eye, list[Look]] = {eye: [] for eye in EYES}
        self._counts_from = math.inf

    async def open(self) -> list[object]:
        return [self._choices()]

    def render(self, message: object) -> Outgoing:
        assert isinstance(message, Gaze)
        return self._see(message)

    async def handle(self, request: Request, t: float) -> None:
        match request:
            case Pointer() if self._typing.source != "tracker":
                point = Box(request.x, request.y).within(self._window)
                self.send(self._see(Gaze(t, point.x, point.y)))
            case GazeCheck():
                self._window = Box(*request.box)
                if request.screen_px and self._local:
                    adopt_screen(self._control, request.screen_px)
                self._step(request, t)
                self.send(self._choices())

    def _step(self, request: GazeCheck, t: float) -> None:
        match request.action:
            case "begin":
                self._looks, self._counts_from = {eye: [] for eye in EYES}, math.inf
            case "target" if len(self._looks[None]) < MOST_TARGETS:
                target = Box(*request.point).within(self._window)
                for looks in self._looks.values():
                    looks.append(Look((target.x, target.y), []))
                self._counts_from = t + ARRIVE_S
            case "finish":
                self._counts_from = math.inf
                self._finish()
            case "reset":
                self._typing.send(SetGazeOffset(t, 0.0, 0.0))
            case "full" | "two-step":
                self._typing.send(SetLayout(t, request.action))

    def _finish(self) -> None:
        alphabet = alphabet_of(self._control.config.language)
        eye, result = assess_eyes(
            self._looks, self._window, self._control.config.screen_px, alphabet
        )
        self._typing.send(SetGazeOffset(now(), *result.offset, eye))
        seen = [point and self._window.shares_of(*point) for point in result.seen]
        self.send({"type": "result", **result._asdict(), "seen": seen, "eye": eye})

    def _see(self, gaze: Gaze) -> dict[str, object]:
        if gaze.t >= self._counts_from and len(self._looks[None][-1].points) < MOST_POINTS:
            for eye, seen in zip(EYES, [(gaze.x, gaze.y), *gaze.eyes], strict=False):
                self._looks[eye][-1].points.append(seen)
        choices = self._typing.choices
        (x, y), (right, down) = point_of(gaze, choices), choices.gaze_offset
        point = self._window.shares_of(x + right, y + down) if math.isfinite(x + y) else None
        return {"type": "gaze", "point": point}

    def _choices(self) -> dict[str, object]:
        view, uses_tracker = self._typing.view(), self._typing.source == "tracker"
        corrected = any(view.gaze_offset) or self._typing.choices.eye is not None
        return {
            "type": "choices",
            "layout": view.layout,
            "corrected": corrected,
            "tracker": uses_tracker,
        }

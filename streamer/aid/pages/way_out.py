"""On every page, the person can call. On a carer's page, their gaze can also get back to typing."""

import math

from streamer.aid.keyboard.trackers import point_of
from streamer.aid.pages.messages import Call
from streamer.aid.plugin import Aid
from streamer.base.news import Gaze
from streamer.service.web.messages import Request
from streamer.service.web.page import Outgoing, Part


class CallPart(Part):
    def __init__(self, aid: Aid) -> None:
        super().__init__(aid.control)
        self._aid = aid

    async def handle(self, request: Request, t: float) -> None:
        if isinstance(request, Call):
            self._control.call(self._aid.person.name)


class WayOutPart(CallPart):
    """For a page on this computer, whose script knows where its two targets are."""

    kinds = (Gaze,)

    def render(self, message: object) -> Outgoing:
        assert isinstance(message, Gaze)
        choices, typing_window = self._aid.typing.choices, self._aid.typing.typing_window
        (x, y), (right, down) = point_of(message, choices), choices.gaze_offset
        if not math.isfinite(x + y):
            return None
        return {"type": "looking", "point": (x + right, y + down), "elsewhere": bool(typing_window)}

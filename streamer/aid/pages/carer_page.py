"""What every page with the top bar has: the status, the profiles and the set-up's actions."""

import asyncio
from contextlib import suppress

from streamer.aid.pages.setup_actions import SetupActions
from streamer.aid.pages.setup_view import setup_view
from streamer.base.settings.pipeline import METHODS
from streamer.service.daemon.control import Control
from streamer.service.outputs.payloads import Attention, Info, Status
from streamer.service.web.head_map import places
from streamer.service.web.messages import Request, SetupRequest
from streamer.service.web.page import Outgoing, Page

REFRESH_S = 1.0


class CarerPage(Page):
    kinds: tuple[type, ...] = (Status, Info, Attention)

    def __init__(self, control: Control, actions: SetupActions, local: bool) -> None:
        super().__init__(control)
        self._actions, self._local = actions, local
        self._changed = asyncio.Event()

    async def open(self) -> list[object]:
        return [message for message in (self._control.info, self._control.status) if message]

    async def run(self) -> None:
        shown = None
        while True:
            self._changed.clear()
            with self._control.bugs.survived("Showing the set-up"):
                view = await asyncio.to_thread(setup_view, self._control)
                view |= {"local": self._local, **self._actions.view()}
                if view != shown:
                    self.send({"type": "setup", **(shown := view)})
            with suppress(TimeoutError):
                async with asyncio.timeout(REFRESH_S):
                    await self._changed.wait()

    def render(self, message: object) -> Outgoing:
        match message:
            case Info():
                extras = {"methods": METHODS, "places": places(message.cleaned)}
                return {"type": "info", **message.model_dump(), **extras}
            case Attention():
                return {"type": "attention", "calling": message.calling}
        assert isinstance(message, Status)
        return {"type": "status", **message.model_dump(), "name": self._control.config.name}

    async def handle(self, request: Request, t: float) -> None:
        if isinstance(request, SetupRequest):
            try:
                await self._actions.do(request, self._local)
            finally:
                self._changed.set()

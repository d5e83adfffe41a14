"""What each of the carer's pages has: the profiles, the equipment and the set-up's actions."""

import asyncio
from contextlib import suppress

from streamer.aid.keyboard.events import SetPace, SetPhrases
from streamer.aid.pages.messages import Pace, Phrases, SetupRequest
from streamer.aid.pages.setup_actions import SetupActions
from streamer.aid.pages.setup_view import setup_view
from streamer.aid.pages.transfer import ExportProblem
from streamer.aid.plugin import Aid
from streamer.service.web.messages import Request
from streamer.service.web.page import Outgoing, Part

REFRESH_S = 1.0


class SetupPart(Part):
    kinds = (ExportProblem,)

    def __init__(self, aid: Aid, actions: SetupActions, local: bool) -> None:
        super().__init__(aid.control)
        self._aid, self._actions, self._local = aid, actions, local
        self._changed = asyncio.Event()

    def render(self, message: object) -> Outgoing:
        assert isinstance(message, ExportProblem)
        return {"type": "error", "text": message.text}

    async def run(self) -> None:
        shown = None
        while True:
            self._changed.clear()
            with self._control.survived("Showing the set-up"):
                view = await asyncio.to_thread(setup_view, self._aid)
                view |= {"local": self._local, **self._actions.view()}
                if view != shown:
                    self.send({"type": "setup", **(shown := view)})
            with suppress(TimeoutError):
                async with asyncio.timeout(REFRESH_S):
                    await self._changed.wait()

    async def handle(self, request: Request, t: float) -> None:
        match request:
            case Pace():
                self._aid.typing.send(SetPace(t, request.pace))
            case Phrases():
                self._aid.typing.send(SetPhrases(t, request.phrases, request.group))
            case SetupRequest() if question := self._actions.question(request):
                self.send({"type": "confirm", "text": question, "request": request.model_dump()})
            case SetupRequest():
                try:
                    await self._actions.do(request, self._local)
                finally:
                    self._changed.set()

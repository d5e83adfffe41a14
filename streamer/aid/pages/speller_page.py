"""One window of the P300 speller: a keyboard window whose keys flash."""

from streamer.aid.keyboard.events import AcceptFlashes
from streamer.aid.pages.flashing import render_plan, report_flash
from streamer.aid.pages.keyboard_page import KeyboardPart
from streamer.aid.pages.messages import Flashed, SetupRequest
from streamer.aid.speller.live import SpellerProblem
from streamer.aid.speller.presenter import Plan
from streamer.service.web.messages import Request
from streamer.service.web.page import Outgoing


class SpellerPart(KeyboardPart):
    kinds = (*KeyboardPart.kinds, Plan, SpellerProblem)
    is_speller = True

    async def open(self) -> list[object]:
        await self._aid.presenter.open()
        self._aid.presenter.halt(self._window)  # a reload has lost the flashes that it held
        return [*await super().open(), SpellerProblem(self._aid.speller.problem)]

    def render(self, message: object) -> Outgoing:
        match message:
            case Plan():
                return render_plan(message, self._window, self._aid)
            case SpellerProblem():
                return {"type": "problem", "text": message.text}
        return super().render(message)

    async def handle(self, request: Request, t: float) -> None:
        match request:
            case Flashed():
                report_flash(request, t, self._window, self._aid)
            case SetupRequest(action="accept_flashes"):
                self._typing.send(AcceptFlashes(t))
            case _:
                await super().handle(request, t)

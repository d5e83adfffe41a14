"""One window of the P300 speller: a keyboard window whose keys flash."""

from streamer.aid.keyboard.events import AcceptFlashes
from streamer.aid.pages.flashing import render_plan, report_flash
from streamer.aid.pages.keyboard_page import KeyboardPage
from streamer.aid.speller.live import SpellerProblem
from streamer.aid.speller.presenter import Plan
from streamer.service.web.messages import Flashed, Request, SetupRequest
from streamer.service.web.page import Outgoing


class SpellerPage(KeyboardPage):
    kinds = (*KeyboardPage.kinds, Plan, SpellerProblem)
    is_speller = True

    async def open(self) -> list[object]:
        await self._control.presenter.open()
        self._control.presenter.halt(self._window)  # a reload has lost the flashes that it held
        return [*await super().open(), SpellerProblem(self._control.speller.problem)]

    def render(self, message: object) -> Outgoing:
        match message:
            case Plan():
                return render_plan(message, self._window, self._control)
            case SpellerProblem():
                return {"type": "problem", "text": message.text}
        return super().render(message)

    async def handle(self, request: Request, t: float) -> None:
        match request:
            case Flashed():
                report_flash(request, t, self._window, self._control)
            case SetupRequest(action="accept_flashes"):
                self._typing.send(AcceptFlashes(t))
            case _:
                await super().handle(request, t)

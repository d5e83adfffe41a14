"""The dashboard: the signal out, and commands in."""

from streamer.aid.keyboard.events import SetPace, SetPhrases
from streamer.aid.pages.carer_page import CarerPage
from streamer.aid.pages.setup_actions import SetupActions
from streamer.base.events import Marker
from streamer.service.daemon.control import Control
from streamer.service.outputs import payloads
from streamer.service.outputs.bus import PublishedHop
from streamer.service.web.messages import Command, Phrases, Request
from streamer.service.web.page import Outgoing
from streamer.service.web.traces import Traces

MARKER_CHARS = 24


class DashboardPage(CarerPage):
    kinds = (*CarerPage.kinds, PublishedHop, Marker)

    def __init__(self, control: Control, actions: SetupActions, local: bool) -> None:
        super().__init__(control, actions, local)
        self._traces: Traces | None = None

    def render(self, message: object) -> Outgoing:
        if isinstance(message, PublishedHop):
            return self._encode(message)
        if isinstance(message, Marker):
            return {"type": "marker", "t": message.t, "text": message.text[:MARKER_CHARS]}
        body = super().render(message)
        assert isinstance(body, dict)
        view = self._control.typing.view()
        return body | {"dwell": view.dwell_s, "pace": view.pace, "phrases": view.phrases}

    async def handle(self, request: Request, t: float) -> None:
        match request:
            case Command(name="method"):
                await self._control.profile.change(method=request.value)
            case Command(name="sensitivity"):
                await self._control.profile.change(false_clicks_per_min=request.value)
            case Command(name="dwell"):
                self._control.set_dwell(request.value)
            case Command(name="pace", value=float(pace)):
                self._control.typing.send(SetPace(t, pace))
            case Phrases():
                self._control.typing.send(SetPhrases(t, request.phrases))
            case Command():
                fields = {"command": request.name, "value": request.value}
                await self._control.obey(payloads.Command.model_validate(fields))
            case _:
                await super().handle(request, t)

    def _encode(self, hop: PublishedHop) -> bytes | None:
        info, traces = self._control.info, self._traces
        if not info or info.labels != list(hop.signal_format.labels):
            return None
        if (
            not traces
            or traces.signal_format is not hop.signal_format
            or traces.cleaned != info.cleaned
        ):
            traces = self._traces = Traces(hop, info.cleaned)
        return traces.encode(hop)

"""The dashboard: the signal out, and commands in."""

from streamer.daemon.control import Control
from streamer.outputs import payloads
from streamer.outputs.bus import PublishedHop
from streamer.typing_aid.events import SetPace, SetPhrases
from streamer.web.messages import Command, Phrases, Request
from streamer.web.page import Outgoing, Page
from streamer.web.traces import Traces


class DashboardPage(Page):
    kinds = (*Page.kinds, PublishedHop)

    def __init__(self, control: Control) -> None:
        super().__init__(control)
        self._traces: Traces | None = None

    def render(self, message: object) -> Outgoing:
        if isinstance(message, PublishedHop):
            return self._encode(message)
        body = super().render(message)
        assert isinstance(body, dict)
        view = self._control.typing.view()
        return body | {"dwell": view.dwell_s, "pace": view.pace, "phrases": view.phrases}

    async def handle(self, request: Request, t: float) -> None:
        match request:
            case Command(name="method"):
                await self._control.retune(method=request.value)
            case Command(name="dwell"):
                self._control.set_dwell(request.value)
            case Command(name="pace", value=float(pace)):
                self._control.typing.send(SetPace(t, pace))
            case Phrases():
                self._control.typing.send(SetPhrases(t, request.phrases))
            case Command():
                fields = {"command": request.name, "value": request.value}
                await self._control.obey(payloads.Command.model_validate(fields))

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

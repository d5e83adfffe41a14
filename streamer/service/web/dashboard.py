"""The dashboard: the status and the signal go out, and commands come in."""

from streamer.base.events import Marker
from streamer.base.settings.pipeline import METHODS
from streamer.service.outputs import payloads
from streamer.service.outputs.bus import PublishedHop
from streamer.service.outputs.payloads import Attention, Info, Status
from streamer.service.web.head_map import places
from streamer.service.web.messages import Command, Request
from streamer.service.web.page import Outgoing, Part
from streamer.service.web.traces import Traces

MARKER_CHARS = 24
SETTINGS = {"method": "method", "sensitivity": "false_clicks_per_min", "dwell": "dwell"}


class StatusPart(Part):
    """Every page has it, so that every page hears of a call and can answer it."""

    kinds = (Status, Info, Attention)

    async def open(self) -> list[object]:
        return [message for message in (self._control.info, self._control.status) if message]

    def render(self, message: object) -> Outgoing:
        match message:
            case Info():
                extras = {"methods": METHODS, "places": places(message.cleaned)}
                return {"type": "info", **message.model_dump(), **extras}
            case Attention():
                return {"type": "attention", "calling": message.calling, "caller": message.profile}
        assert isinstance(message, Status)
        config = self._control.config
        return {
            "type": "status",
            **message.model_dump(),
            "name": config.name,
            "dwell": config.dwell,
            "caller": self._control.caller,
        }

    async def handle(self, request: Request, t: float) -> None:
        if isinstance(request, Command) and request.name == "answer":
            self._control.answer()


class SignalPart(Part):
    kinds = (PublishedHop, Marker)
    _traces: Traces | None = None

    def render(self, message: object) -> Outgoing:
        if isinstance(message, Marker):
            return {"type": "marker", "t": message.t, "text": message.text[:MARKER_CHARS]}
        assert isinstance(message, PublishedHop)
        info, traces, signal_format = self._control.info, self._traces, message.signal_format
        if not info or info.labels != list(signal_format.labels):
            return None
        if (
            not traces
            or traces.signal_format is not signal_format
            or traces.cleaned != info.cleaned
        ):
            traces = self._traces = Traces(message, info.cleaned)
        return traces.encode(message)

    async def handle(self, request: Request, t: float) -> None:
        if isinstance(request, Command) and request.name in SETTINGS:
            await self._control.change(**{SETTINGS[request.name]: request.value})
        elif isinstance(request, Command):
            fields = {"command": request.name, "value": request.value}
            await self._control.obey(payloads.Command.model_validate(fields))

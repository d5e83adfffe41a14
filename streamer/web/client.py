"""One browser's WebSocket. A slow one loses its own messages, and delays nobody."""

import asyncio
import time
from contextlib import suppress
from typing import Any, Protocol

from aiohttp import WSCloseCode, WSMsgType, web
from pydantic import ValidationError
from pylsl import local_clock

from streamer.common.errors import StreamerError
from streamer.daemon.service import Daemon
from streamer.outputs.bus import PublishedHop, Subscription
from streamer.outputs.payloads import Command, Info, Status
from streamer.settings.pipeline import METHODS
from streamer.typing_aid.targets import Box
from streamer.web.coach import GuidedTraining
from streamer.web.desk import Desk
from streamer.web.messages import (
    REQUEST,
    Control,
    LessonRequest,
    Pointer,
    Press,
    Request,
    Update,
    Window,
)
from streamer.web.traces import Traces

MAX_MESSAGE_BYTES = 2048
MAX_MESSAGES_PER_S = 100
BURST_S = 5.0
QUEUE_SIZE = 128


class Visitor(Protocol):
    """The demo's simulated person, whom a visitor may take over."""

    def take_over(self) -> None: ...

    def attempt(self) -> None: ...


class Client:
    def __init__(
        self, page: str, daemon: Daemon, desk: Desk, coach: GuidedTraining, visitor: Visitor | None
    ) -> None:
        self._page, self._daemon, self._desk, self._coach = page, daemon, desk, coach
        self._visitor = visitor
        self._traces: Traces | None = None
        self._socket = web.WebSocketResponse(
            max_msg_size=MAX_MESSAGE_BYTES, heartbeat=20, compress=False, timeout=0.5
        )

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        await self._socket.prepare(request)
        if self._page == "keyboard":
            await self._desk.open()
        kinds = (Status, Info, Update, *[PublishedHop] * (self._page == "dashboard"))
        with self._daemon.bus.subscribe(*kinds, name="web", size=QUEUE_SIZE) as queue:
            self._greet(queue)
            sending = asyncio.create_task(self._send_all(queue))
            try:
                await self._receive_all(queue)
            finally:
                sending.cancel()
                self._desk.place(self, None)
        return self._socket

    def _greet(self, queue: Subscription) -> None:
        if self._daemon.info:
            queue.put(self._daemon.info)
        queue.put(self._daemon.status)
        if self._page != "dashboard":
            queue.put(
                Update(self._page, (self._desk if self._page == "keyboard" else self._coach).view())
            )

    async def _send_all(self, queue: Subscription) -> None:
        with suppress(ConnectionError):
            async for message in queue:
                if isinstance(message, PublishedHop):
                    if data := self._encode(message):
                        await self._socket.send_bytes(data)
                elif body := self._body(message):
                    await self._socket.send_json(body)

    def _encode(self, hop: PublishedHop) -> bytes | None:
        info, traces = self._daemon.info, self._traces
        if not info or info.labels != list(hop.signal_format.labels):
            return None
        if (
            not traces
            or traces.signal_format is not hop.signal_format
            or traces.cleaned != info.cleaned
        ):
            traces = self._traces = Traces(hop, info.cleaned)
        return traces.encode(hop)

    def _body(self, message: Status | Info | Update) -> dict[str, Any] | None:
        if isinstance(message, Update):
            return message.body if message.page == self._page else None
        if isinstance(message, Info):
            return {"type": "info", **message.model_dump(), "methods": METHODS}
        extras = {"name": self._daemon.config.name, "dwell": self._daemon.gaze.gate.dwell_s}
        return {"type": "status", **message.model_dump(), **extras}

    async def _receive_all(self, queue: Subscription) -> None:
        allowance, last = MAX_MESSAGES_PER_S * BURST_S, time.monotonic()
        async for message in self._socket:
            elapsed, last = time.monotonic() - last, time.monotonic()
            allowance = (
                min(allowance + elapsed * MAX_MESSAGES_PER_S, MAX_MESSAGES_PER_S * BURST_S) - 1
            )
            if allowance < 0 or message.type != WSMsgType.TEXT:
                await self._socket.close(code=WSCloseCode.POLICY_VIOLATION)
                return
            try:
                await self._handle(REQUEST.validate_json(message.data))
            except (StreamerError, ValidationError) as error:
                text = (
                    str(error) if isinstance(error, StreamerError) else "That request is not valid."
                )
                queue.put(Update(self._page, {"type": "error", "text": text}))

    async def _handle(self, request: Request) -> None:
        typist = self._desk.typist
        match request:
            case Control():
                await self._control(request)
            case LessonRequest():
                await self._coach.handle(request)
            case Window() if typist:
                self._desk.place(self, request.box and Box(*request.box))
            case Pointer():
                if self._visitor and request.moved:
                    self._visitor.take_over()
                self._daemon.gaze.point_at(request.x, request.y)
            case Press(type="attempt") if self._visitor:
                self._visitor.attempt()
            case Press(type="switch") if typist:
                self._desk.selected(typist.on_switch(local_clock()))
            case Press(type="press") if typist:
                self._desk.selected(typist.press(request.key))

    async def _control(self, control: Control) -> None:
        daemon = self._daemon
        if control.name == "method":
            await daemon.call(lambda: daemon.engine.live.retune(method=control.value))
        elif control.name == "dwell":
            daemon.gaze.gate.dwell_s = daemon.config.updated(dwell=control.value).dwell
        else:
            await daemon.obey(
                Command.model_validate({"command": control.name, "value": control.value})
            )

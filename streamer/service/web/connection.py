"""One browser's WebSocket. A slow one loses its own messages, and delays nobody."""

import asyncio
from collections.abc import Sequence
from contextlib import ExitStack, closing, suppress

import numpy as np
from aiohttp import WSCloseCode, WSMsgType, web
from pydantic import TypeAdapter, ValidationError

from streamer.base.errors import StreamerError
from streamer.edges.timebase.base import TimeBase
from streamer.edges.timebase.clock import now
from streamer.service.control import Control
from streamer.service.outputs.bus import Subscription
from streamer.service.web.messages import Request
from streamer.service.web.page import Outgoing, Part

MAX_MESSAGE_BYTES = 4096
MAX_MESSAGES_PER_S = 100
BURST_S = 5.0
QUEUE_SIZE = 128


class Connection:
    def __init__(
        self, parts: Sequence[Part], kinds: TypeAdapter[Request], control: Control
    ) -> None:
        self._parts, self._kinds, self._control = parts, kinds, control
        self._clock = TimeBase.event_clock()
        self._socket = web.WebSocketResponse(
            max_msg_size=MAX_MESSAGE_BYTES, heartbeat=20, compress=False, timeout=0.5
        )

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        await self._socket.prepare(request)
        greeting = [message for part in self._parts for message in await part.open()]
        kinds = (kind for part in self._parts for kind in part.kinds)
        with ExitStack() as stack:
            queue = stack.enter_context(
                self._control.subscribe(*kinds, name="web", size=QUEUE_SIZE)
            )
            for message in greeting:
                queue.put(message)
            for part in self._parts:
                stack.enter_context(closing(part)).send = queue.put
            jobs = self._send_all(queue), *(part.run() for part in self._parts)
            tasks = [asyncio.create_task(job) for job in jobs]
            try:
                await self._receive_all(queue)
            finally:
                for task in tasks:
                    task.cancel()
        return self._socket

    async def _send_all(self, queue: Subscription) -> None:
        with suppress(ConnectionError):
            async for message in queue:
                for body in [message] if isinstance(message, dict) else self._render(message):
                    if isinstance(body, bytes):
                        await self._socket.send_bytes(body)
                    elif body:
                        await self._socket.send_json(body)

    def _render(self, message: object) -> list[Outgoing]:
        with self._control.survived("Drawing a page"):
            return [part.render(message) for part in self._parts if isinstance(message, part.kinds)]
        return []

    async def _receive_all(self, queue: Subscription) -> None:
        most = allowance = MAX_MESSAGES_PER_S * BURST_S
        last = now()
        async for message in self._socket:
            arrival = now()
            allowance, last = (
                min(allowance + (arrival - last) * MAX_MESSAGES_PER_S, most) - 1,
                arrival,
            )
            if allowance < 0 or message.type != WSMsgType.TEXT:
                await self._socket.close(code=WSCloseCode.POLICY_VIOLATION)
                return
            if problem := await self._handle(message.data, arrival):
                queue.put({"type": "error", "text": problem})

    async def _handle(self, text: str, arrival: float) -> str | None:
        """Returns what went wrong, if anything."""
        try:
            request = self._kinds.validate_json(text)
            t = (
                arrival
                if request.t is None
                else float(self._clock(np.array([request.t]), arrival)[0])
            )
            for part in self._parts:
                await part.handle(request, t)
        except StreamerError as error:
            return str(error)
        except ValidationError:
            return "That request is not valid."
        except Exception as error:
            return self._control.report_bug("A page's request", error)
        return None

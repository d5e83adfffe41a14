"""One browser's WebSocket. A slow one loses its own messages, and delays nobody."""

import asyncio
from contextlib import closing, suppress

import numpy as np
from aiohttp import WSCloseCode, WSMsgType, web
from pydantic import ValidationError

from streamer.base.errors import StreamerError
from streamer.edges.timebase.base import TimeBase
from streamer.edges.timebase.clock import now
from streamer.service.daemon.control import Control
from streamer.service.outputs.bus import Subscription
from streamer.service.web.messages import REQUEST
from streamer.service.web.page import Page

MAX_MESSAGE_BYTES = 4096
MAX_MESSAGES_PER_S = 100
BURST_S = 5.0
QUEUE_SIZE = 128


class Connection:
    def __init__(self, page: Page, control: Control) -> None:
        self._page, self._control, self._clock = page, control, TimeBase.event_clock()
        self._socket = web.WebSocketResponse(
            max_msg_size=MAX_MESSAGE_BYTES, heartbeat=20, compress=False, timeout=0.5
        )

    async def serve(self, request: web.Request) -> web.WebSocketResponse:
        await self._socket.prepare(request)
        greeting = await self._page.open()
        subscription = self._control.bus.subscribe(*self._page.kinds, name="web", size=QUEUE_SIZE)
        with subscription as queue, closing(self._page):
            for message in greeting:
                queue.put(message)
            self._page.send = queue.put
            tasks = [asyncio.create_task(job) for job in (self._send_all(queue), self._page.run())]
            try:
                await self._receive_all(queue)
            finally:
                for task in tasks:
                    task.cancel()
        return self._socket

    async def _send_all(self, queue: Subscription) -> None:
        with suppress(ConnectionError):
            async for message in queue:
                body = None
                with self._control.bugs.survived("Drawing a page"):
                    body = message if isinstance(message, dict) else self._page.render(message)
                if isinstance(body, bytes):
                    await self._socket.send_bytes(body)
                elif body:
                    await self._socket.send_json(body)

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
            request = REQUEST.validate_json(text)
            t = (
                arrival
                if request.t is None
                else float(self._clock(np.array([request.t]), arrival)[0])
            )
            await self._page.handle(request, t)
        except StreamerError as error:
            return str(error)
        except ValidationError:
            return "That request is not valid."
        except Exception as error:
            return self._control.bugs.report("A page's request", error)
        return None

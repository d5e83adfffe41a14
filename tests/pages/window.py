"""A page's WebSocket, without a browser."""

import asyncio
import json
from contextlib import asynccontextmanager

import aiohttp

from tests.support import PATIENCE_S


class Window:
    def __init__(self, socket):
        self._socket = socket

    @classmethod
    @asynccontextmanager
    async def at(cls, url, page):
        async with aiohttp.ClientSession() as http, http.ws_connect(f"{url}/ws/{page}") as socket:
            yield cls(socket)

    async def send(self, kind, **fields):
        await self._socket.send_json({"type": kind, **fields})

    async def ask(self, action, **fields):
        await self.send("setup", action=action, **fields)

    async def next(self, kind, condition=lambda message: True):
        """An error that was not asked for fails the test."""
        async with asyncio.timeout(PATIENCE_S):
            async for frame in self._socket:
                message = json.loads(frame.data) if isinstance(frame.data, str) else {"type": ""}
                if message["type"] == kind and condition(message):
                    return message
                assert message["type"] != "error", message
        raise AssertionError("the socket has closed")

    async def type_here(self):
        """As the keyboard's script does, once it is shown."""
        await self.send("window", box=[0, 0, 1, 1])
        return await self.next("keyboard", lambda view: view["role"] == "typing")

"""Stimulation codes for the TCP tagging port of OpenViBE's acquisition server."""

import asyncio
import logging
import struct
from contextlib import suppress

from streamer.base.settings.config import host_and_port
from streamer.edges.timebase.clock import now
from streamer.service.outputs.bus import Bus, Code, Subscription

log = logging.getLogger(__name__)

OUTPUT = "openvibe"
TAG = struct.Struct("=QQQ")  # flags, code, timestamp
STAMP_ON_ARRIVAL = 4  # we have no access to OpenViBE's clock
RETRY_S = 0.1  # a code that comes just after Play must not turn stale meanwhile


async def send_tags(bus: Bus, address: str) -> None:
    problem = f"No TCP tagging at {address}. Press Play in OpenViBE's acquisition server."
    with bus.subscribe(Code, name=OUTPUT, size=64) as queue:
        queue.state = "connecting"
        while True:
            with suppress(OSError):
                await _send_until_closed(queue, address)
            if queue.state != problem:
                log.warning(problem)
            queue.state = problem
            await asyncio.sleep(RETRY_S)


async def _send_until_closed(queue: Subscription, address: str) -> None:
    """The server closes on Stop. A code that was written after that would be lost unnoticed."""
    reader, writer = await asyncio.wait_for(asyncio.open_connection(*host_and_port(address)), 3)
    queue.state = "connected"
    tasks = [asyncio.create_task(_closing(reader)), asyncio.create_task(_send(queue, writer))]
    try:
        done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
        await asyncio.gather(*done)
    finally:
        for task in tasks:
            task.cancel()
        writer.close()


async def _closing(reader: asyncio.StreamReader) -> None:
    while await reader.read(4096):
        pass


async def _send(queue: Subscription, writer: asyncio.StreamWriter) -> None:
    async for code in queue:
        if now() > code.expires:
            queue.dropped += 1
            continue
        writer.write(TAG.pack(STAMP_ON_ARRIVAL, code.value, 0))
        await writer.drain()

"""Stimulation codes for the TCP tagging port of OpenViBE's acquisition server."""

import asyncio
import logging
import struct

from streamer.outputs.bus import Bus, Code, Subscription
from streamer.settings.config import host_and_port
from streamer.timebase.clock import now

log = logging.getLogger(__name__)

TAG = struct.Struct("=QQQ")  # flags, code, timestamp
STAMP_ON_ARRIVAL = 4  # we have no access to OpenViBE's clock
RETRY_S = 1.0


async def send_tags(bus: Bus, address: str) -> None:
    with bus.subscribe(Code, name="openvibe", size=64) as queue:
        while True:
            try:
                await _connect_and_send(queue, address)
            except OSError:
                problem = (
                    f"No TCP tagging at {address}. Press Connect in OpenViBE's acquisition server."
                )
                if problem != queue.state:
                    log.warning(problem)
                queue.state = problem
            await asyncio.sleep(RETRY_S)


async def _connect_and_send(queue: Subscription, address: str) -> None:
    reader, writer = await asyncio.wait_for(asyncio.open_connection(*host_and_port(address)), 3)
    queue.state = "connected"
    try:
        async for code in queue:
            if reader.at_eof():
                queue.dropped += 1
                raise ConnectionResetError
            if now() > code.expires:
                queue.dropped += 1
                continue
            writer.write(TAG.pack(STAMP_ON_ARRIVAL, code.value, 0))
            await writer.drain()
    finally:
        writer.close()

"""Clicks and score as BCI2000 states, through its AppConnector."""

import asyncio
import logging
import math
import socket

from streamer.base.events import Decision, Gap
from streamer.base.settings.config import host_and_port
from streamer.edges.timebase.clock import now
from streamer.service.outputs.bus import Bus, PublishedHop

log = logging.getLogger(__name__)

STATES = ("StreamerClick", "StreamerScore", "StreamerArtefact", "StreamerGap")
# States are unsigned integers, so the score is shifted and scaled into 16 bits.
SCORE_ZERO = 32768
SCORE_SCALE = 1000
RETRY_S = 2.0


def state_lines(decision: Decision, click: bool) -> bytes:
    """BCI2000 discards a batch at the first CR, trailing space or missing LF."""
    score = min(max(round(SCORE_ZERO + SCORE_SCALE * (decision.score or 0)), 0), 2**16 - 1)
    artefact = decision.low_artefact + 2 * decision.high_artefact
    return f"StreamerClick {click:d}\nStreamerScore {score}\nStreamerArtefact {artefact}\n".encode()


async def send_states(bus: Bus, address: str, hold_s: float) -> None:
    loop = asyncio.get_running_loop()
    with bus.subscribe(PublishedHop, name="bci2000", size=16) as queue:
        while True:
            try:
                udp, _ = await loop.create_datagram_endpoint(
                    asyncio.DatagramProtocol,
                    remote_addr=host_and_port(address),
                    family=_family(address),
                )
                break
            except OSError as error:
                if queue.state == "connected":
                    queue.state = f"Cannot reach BCI2000 at {address}: {error}. Check --bci2000."
                    log.warning(queue.state)
                await asyncio.sleep(RETRY_S)
        queue.state, held_until = "sending", -math.inf
        try:
            async for hop in queue:
                if any(isinstance(event, Gap) for event in hop.result.events):
                    # In a batch of its own, since an earlier release's script lacks this state.
                    udp.sendto(b"StreamerGap 1\n")
                    loop.call_later(hold_s, _release, udp, "StreamerGap")
                for decision in hop.result.decisions:
                    if decision.click and now() <= hop.expires:
                        # BCI2000 reads once a block and keeps the last value, so a pulse must last.
                        held_until = loop.time() + hold_s
                        loop.call_at(held_until, _release, udp)  # even if the signal stops
                    udp.sendto(state_lines(decision, loop.time() < held_until))
        finally:
            _release(udp)
            udp.close()


def _release(udp: asyncio.DatagramTransport, state: str = "StreamerClick") -> None:
    if not udp.is_closing():
        udp.sendto(f"{state} 0\n".encode())


def _family(address: str) -> int:
    """BCI2000 listens on IPv4, while `localhost` may resolve to IPv6 first."""
    return 0 if address.startswith("[") else socket.AF_INET

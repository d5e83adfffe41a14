"""Mistakes in OpenViBE's settings, as far as they show in which of our streams are read.

LSL does not say who reads a stream, so these are only logged.
"""

import asyncio
import logging
from collections.abc import Iterator

from streamer.edges.lsl.outlets import Outlets
from streamer.service.outputs import openvibe
from streamer.service.outputs.bus import Bus

log = logging.getLogger(__name__)

LOOK_S = 1.0


async def advise_clients(outlets: Outlets, bus: Bus, name: str) -> None:
    before, said = set[str](), set[str]()
    while True:
        await asyncio.sleep(LOOK_S)
        is_tagging = any(
            output == openvibe.OUTPUT and queue.state == "connected"
            for queue, output in bus.subscriptions.items()
        )
        advice = set(_advice(outlets.roles_read, is_tagging, name))
        lasting, before = advice & before, advice  # a client opens its streams one by one
        for text in lasting - said:
            log.warning("%s", text)
        said = lasting


def _advice(read: set[str], is_tagging: bool, name: str) -> Iterator[str]:
    if is_tagging and "codes" in read:
        yield (
            f"The codes go out as TCP tags, and {name}-codes is read too. If OpenViBE reads it, "
            "every code comes twice: leave out --openvibe-tags, or choose None as its markers."
        )
    if {"control", "codes"} <= read and "clean" not in read:
        yield (
            f"{name}-control is read, and {name}-clean is not. If OpenViBE reads it, choose "
            f"{name}-clean in its Driver Properties, which list that once the amplifier is on."
        )

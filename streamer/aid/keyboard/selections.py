"""Telling other programs that a key was selected, and never which."""

import asyncio
import uuid

from streamer.aid.keyboard.effects import Selected
from streamer.aid.keyboard.live import LiveTyping
from streamer.edges.lsl.outlets import marker_outlet
from streamer.edges.timebase.clock import unix_time
from streamer.service.outputs.bus import Bus
from streamer.service.outputs.payloads import Selection


async def announce_selections(bus: Bus, typing: LiveTyping, name: str) -> None:
    with bus.subscribe(Selected) as selections:
        await typing.opened.wait()  # some old clients take the first marker stream that they see
        outlet = await asyncio.to_thread(marker_outlet, name, "selections", "selection")
        async for one in selections:
            outlet.push_sample([f"selection/{one.mode}"], one.t)
            details = {"mode": one.mode, "with_eeg": one.with_eeg}
            bus.publish(
                Selection(id=uuid.uuid4().hex, t=one.t, unix_time=unix_time(one.t), **details)
            )

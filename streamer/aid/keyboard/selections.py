"""Telling other programs that a key was selected, and never which."""

import asyncio
import uuid

from streamer.aid.keyboard.effects import Selected
from streamer.aid.keyboard.live import LiveTyping
from streamer.edges.lsl.outlets import marker_outlet
from streamer.edges.timebase.clock import unix_time
from streamer.service.control import Control
from streamer.service.outputs.payloads import KeySelected


async def announce_selections(control: Control, typing: LiveTyping) -> None:
    with control.subscribe(Selected) as selections:
        await typing.opened.wait()  # some old clients take the first marker stream that they see
        outlet = await asyncio.to_thread(
            marker_outlet, control.config.name, "selections", "selection"
        )
        async for one in selections:
            outlet.push_sample([f"selection/{one.mode}"], one.t)
            details = {"mode": one.mode, "with_eeg": one.with_eeg}
            control.publish(
                KeySelected(id=uuid.uuid4().hex, t=one.t, unix_time=unix_time(one.t), **details)
            )

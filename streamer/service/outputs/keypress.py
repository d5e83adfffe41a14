"""A click as a key press or mouse click, for other on-screen keyboards."""

import asyncio
import logging
import time
from collections.abc import Callable

from streamer.base.errors import StreamerError
from streamer.base.system.desktop import check_may_press, import_pynput
from streamer.service.outputs.bus import Bus
from streamer.service.outputs.payloads import Click

log = logging.getLogger(__name__)

HOLD_S = 0.05  # programs that poll the keyboard miss a shorter press


def make_presser(name: str) -> Callable[[], None]:
    """`name` is `mouse`, a character, or a key such as `space` or `f8`."""
    pynput = import_pynput("--press")
    check_may_press()
    keyboard, mouse = pynput.keyboard, pynput.mouse
    if name.lower() == "mouse":
        device, button = mouse.Controller(), mouse.Button.left
    elif len(name) == 1 or name.lower() in keyboard.Key.__members__:
        device, button = (
            keyboard.Controller(),
            name if len(name) == 1 else keyboard.Key[name.lower()],
        )
    else:
        raise StreamerError(
            f"--press does not know {name!r}. Give mouse, one character, or a key such as space, "
            "enter or f8."
        )

    def press() -> None:
        device.press(button)
        time.sleep(HOLD_S)
        device.release(button)

    return press


async def send_presses(bus: Bus, press: Callable[[], None]) -> None:
    with bus.subscribe(Click, name="press", size=4) as queue:
        async for click in queue:
            if not click.is_fresh:
                queue.dropped += 1
            else:
                await asyncio.to_thread(press)

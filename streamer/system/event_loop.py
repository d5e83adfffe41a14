"""The event loop that works on every platform."""

import asyncio


def new_loop() -> asyncio.AbstractEventLoop:
    """aiomqtt needs `add_reader`, which the default loop on Windows lacks."""
    return asyncio.SelectorEventLoop()

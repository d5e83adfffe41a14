"""The event loop that works on every platform."""

import asyncio
import select
import selectors
import sys
from contextlib import suppress


class ForgivingSelector(selectors.SelectSelector):
    """aiomqtt can register a socket that it has closed, and one of those fails every `select`."""

    def select(self, timeout: float | None = None) -> list[tuple[selectors.SelectorKey, int]]:
        try:
            return super().select(timeout)
        except OSError:
            closed = [key.fd for key in self.get_map().values() if _is_closed(key.fd)]
            if not closed:
                raise
        for number in closed:
            with suppress(KeyError):
                self.unregister(number)
        return []


def _is_closed(number: int) -> bool:
    try:
        select.select([number], [], [], 0)
    except OSError:
        return True
    return False


def new_loop() -> asyncio.AbstractEventLoop:
    """aiomqtt needs `add_reader`, which the default loop on Windows lacks."""
    return asyncio.SelectorEventLoop(ForgivingSelector() if sys.platform == "win32" else None)

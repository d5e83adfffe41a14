"""Ending cleanly on SIGINT and SIGTERM, on every platform."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def on_signals(stop: Callable[[], None]) -> Iterator[None]:
    """`loop.add_signal_handler` does not exist on Windows."""
    names = (
        ("SIGINT", "SIGTERM", "SIGBREAK")
        if threading.current_thread() is threading.main_thread()
        else ()
    )
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]

    def handle(*_: object) -> None:
        # A handler interrupts the main thread, which may hold the very lock that `stop` needs.
        threading.Thread(target=stop, name="stopping", daemon=True).start()

    previous = [signal.signal(number, handle) for number in numbers]
    try:
        yield
    finally:
        for number, handler in zip(numbers, previous, strict=True):
            signal.signal(number, handler)

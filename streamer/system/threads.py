"""Letting the signal's thread go first."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

SWITCH_S = 1e-4


@contextmanager
def quick_thread_switches() -> Iterator[None]:
    """NumPy gives up the interpreter's lock hundreds of times a hop.

    Beside a busy thread, Python's usual interval would make it wait 5 ms each time to get it back.
    """
    usual = sys.getswitchinterval()
    sys.setswitchinterval(SWITCH_S)
    try:
        yield
    finally:
        sys.setswitchinterval(usual)

"""Letting the live signal go first."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

NICENESS = 10
BELOW_NORMAL_PRIORITY_CLASS = 0x4000
SWITCH_S = 1e-4


def lower_own_priority() -> None:
    """Of this whole process, for good."""
    if sys.platform == "win32":
        import ctypes

        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(this_process, BELOW_NORMAL_PRIORITY_CLASS)
    else:
        with suppress(PermissionError):  # a sandbox may forbid it, and the work is still wanted
            os.nice(NICENESS)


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

"""Letting the signal's thread go first."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

SWITCH_S = 1e-4
MANY_MODULES = 50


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


@contextmanager
def no_collections() -> Iterator[None]:
    """For work that may import a large library, whose objects take the collector 50 ms a visit.

    They are then left out of later collections too. That is done only after such an import, since
    whatever else is alive then would never be freed if it is part of a cycle.
    """
    was_enabled, n_modules = gc.isenabled(), len(sys.modules)
    gc.disable()
    try:
        yield
    finally:
        if len(sys.modules) > n_modules + MANY_MODULES:
            gc.freeze()
        if was_enabled:
            gc.enable()

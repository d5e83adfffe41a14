"""Access to the desktop's keyboard and mouse, which is an optional extra."""

import ctypes
import math
import sys
from collections.abc import Callable
from importlib import import_module
from types import ModuleType

from streamer.base.errors import StreamerError


def import_pynput(needed_by: str) -> ModuleType:
    try:
        return import_module("pynput")
    except ModuleNotFoundError:
        raise StreamerError(
            f"{needed_by} needs pynput. Install streamer with its keys extra: "
            "pip install '.[keys]'."
        ) from None
    except ImportError:
        raise StreamerError(
            f"{needed_by} needs a desktop, and none can be reached. Start streamer inside the "
            "user's desktop; on Linux that is X11, with DISPLAY set."
        ) from None


def check_may_press() -> None:
    """Without its permission, macOS drops our presses and says nothing."""
    if sys.platform == "darwin" and not import_module("HIServices").AXIsProcessTrusted():
        raise StreamerError(
            "macOS does not let this program press keys. Allow your terminal, or Python, in System "
            "Settings under Privacy & Security, Accessibility."
        )


def system_pointer(screen_px: Callable[[], tuple[int, int]]) -> Callable[[], tuple[float, float]]:
    """Returns a function that gives the pointer's place, in shares of the main screen."""
    mouse = import_pynput("--gaze pointer").mouse.Controller()

    def read() -> tuple[float, float]:
        (x, y), (width, height) = mouse.position or (math.nan,) * 2, pointer_range() or screen_px()
        return x / width, y / height

    return read


def pointer_range() -> tuple[float, float] | None:
    """The main screen's size in the pointer's units, where those are not its pixels."""
    if sys.platform == "win32":  # both follow the display's scaling
        metric = ctypes.windll.user32.GetSystemMetrics
        return (metric(0), metric(1)) if metric(0) else None
    if sys.platform == "darwin":  # both are in points
        quartz = import_module("Quartz")
        size = quartz.CGDisplayBounds(quartz.CGMainDisplayID()).size
        return size.width, size.height
    return None

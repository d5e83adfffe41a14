"""Access to the desktop's keyboard and mouse, which is an optional extra."""

from importlib import import_module
from types import ModuleType

from streamer.common.errors import StreamerError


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

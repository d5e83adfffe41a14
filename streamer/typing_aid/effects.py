"""What a `TypingSession` asks of the world."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from streamer.typing_aid.layouts import Key
from streamer.typing_aid.saved import Saved


@dataclass(frozen=True)
class Selected:
    key: Key


@dataclass(frozen=True)
class Perform:
    """Something that only a browser can do, and that only the typing window should."""

    window: str
    action: Literal["speak", "copy", "fullscreen"]
    text: str = ""


@dataclass(frozen=True)
class Recalibrate:
    pass


@dataclass(frozen=True)
class Archive:
    """Text that no longer fits in what is saved. Keep it before the next `Store`."""

    text: str


@dataclass(frozen=True)
class Store:
    saved: Saved


Effect: TypeAlias = Selected | Perform | Recalibrate | Archive | Store

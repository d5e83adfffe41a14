"""What a `TypingSession` asks of the world."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from streamer.aid.keyboard.layouts import Key
from streamer.aid.keyboard.saved import Mode, Saved


@dataclass(frozen=True)
class Selected:
    key: Key
    t: float
    look_s: float  # how long the gaze had been on the key; 0 if it was elsewhere
    mode: Mode | Literal["speller"]
    characters: int  # that the text gained, or lost
    with_eeg: bool  # whether an attempt could count


@dataclass(frozen=True)
class Looked:
    """A gaze sample that counts, from whichever source, in shares of the screen."""

    t: float
    x: float
    y: float


@dataclass(frozen=True)
class Perform:
    """Something that only a browser can do, and that only the typing window should."""

    window: str
    action: Literal["speak", "copy", "fullscreen", "open", "voice"]
    text: str = ""


@dataclass(frozen=True)
class Called:
    """The person calls for attention, or stops the call."""

    t: float
    calling: bool


@dataclass(frozen=True)
class Recalibrate:
    pass


@dataclass(frozen=True)
class SendKeys:
    """To another program: this text, or else the key of this name."""

    text: str
    key: str
    window: str
    is_local: bool  # whether that window is on this computer


@dataclass(frozen=True)
class Speaks:
    """The person has chosen a language."""

    language: str


@dataclass(frozen=True)
class Archive:
    """Text that no longer fits in what is saved. Keep it before the next `Store`."""

    text: str


@dataclass(frozen=True)
class Store:
    saved: Saved


Effect: TypeAlias = (
    Selected | Looked | Perform | Called | Recalibrate | SendKeys | Speaks | Archive | Store
)

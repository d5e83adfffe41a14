"""What can happen to a `TypingSession`. Every `t` is when it happened, on our clock."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

from streamer.aid.keyboard.saved import Eye, Layout
from streamer.base.news import BrainClick as BrainClick
from streamer.base.news import BrainStep as BrainStep
from streamer.base.news import CallState as CallState
from streamer.base.news import EegState as EegState
from streamer.base.news import Gaze as Gaze
from streamer.core.gaze.targets import Box

# Where gaze comes from: the page's pointer alone, the system's pointer too, or an eye tracker.
GazeSource: TypeAlias = Literal["page", "pointer", "tracker"]


@dataclass(frozen=True)
class Tick:
    """Time has passed. A long look selects at a tick, so send about thirty a second."""

    t: float


@dataclass(frozen=True)
class WindowShown:
    """A keyboard window is visible. It may say so again at any time, and must when it moves."""

    t: float
    window: str
    box: Box  # in shares of the screen
    watching: bool = False  # as far as it knows, which outlasts a restart of ours
    full_screen: bool = False
    local: bool = True  # on this computer, where the eye tracker is
    stand_in: bool = False  # types only while no real window does
    speller: bool = False
    focused: bool = False  # so it lies over any other


@dataclass(frozen=True)
class WindowHidden:
    t: float
    window: str


@dataclass(frozen=True)
class Pointer:
    """In shares of the window."""

    t: float
    window: str
    x: float
    y: float


@dataclass(frozen=True)
class Press:
    """A key was clicked with the mouse."""

    t: float
    window: str
    key: str


@dataclass(frozen=True)
class Switch:
    """It selects the key under the gaze, in any mode and with no dwell."""

    t: float
    window: str


@dataclass(frozen=True)
class Spelled:
    """The P300 speller has chosen this key."""

    t: float
    key: str


@dataclass(frozen=True)
class SpellerState:
    """Whether its flashes get scores. While they do not, a long look reaches Call and Menu."""

    t: float
    works: bool


@dataclass(frozen=True)
class Dozed:
    """The speller has had no answer for long, so it pauses."""

    t: float


@dataclass(frozen=True)
class AcceptFlashes:
    """Somebody has read the warning about photosensitive epilepsy."""

    t: float


@dataclass(frozen=True)
class SetDwell:
    t: float
    seconds: float


@dataclass(frozen=True)
class SetPace:
    t: float
    pace: float


@dataclass(frozen=True)
class SetPhrases:
    t: float
    phrases: tuple[str, ...]
    group: str = "General"


@dataclass(frozen=True)
class SetLayout:
    t: float
    layout: Layout


@dataclass(frozen=True)
class SetGazeOffset:
    """What is added to gaze from now on, in shares of the screen, and whose gaze counts."""

    t: float
    x: float
    y: float
    eye: Eye = None


@dataclass(frozen=True)
class SetGazeSource:
    t: float
    source: GazeSource
    tracker: str = ""  # its name in the settings


@dataclass(frozen=True)
class StartOver:
    """The demo changes hands: clear the text, and follow the pointer or the tracker."""

    t: float
    follow_pointer: bool = False


Setting: TypeAlias = (
    SetDwell | SetPace | SetPhrases | SetLayout | SetGazeOffset | SetGazeSource | CallState
    | AcceptFlashes | Dozed | StartOver
)  # fmt: skip
Event: TypeAlias = (
    Tick | Gaze | BrainClick | BrainStep | EegState | WindowShown | WindowHidden | Pointer | Press
    | Switch | Spelled | SpellerState | Setting
)  # fmt: skip

"""What the aid's pages may send."""

from typing import Annotated, Literal

from pydantic import Field

from streamer.aid.keyboard.saved import MAX_PHRASES, PHRASE_CHARS
from streamer.service.web.messages import Request

Share = Annotated[float, Field(ge=-10, le=10)]
Size = Annotated[float, Field(gt=0, le=10)]
Pixels = Annotated[int, Field(gt=0, le=100_000)]


class Call(Request):
    type: Literal["call"]


class Pace(Request):
    type: Literal["pace"]
    pace: float


class Phrases(Request):
    type: Literal["phrases"]
    group: str = Field(default="General", max_length=40)
    phrases: tuple[Annotated[str, Field(max_length=PHRASE_CHARS)], ...] = Field(
        max_length=MAX_PHRASES
    )


class Window(Request):
    """Where the keyboard is on the screen; None while it is hidden."""

    type: Literal["window"]
    box: tuple[Share, Share, Size, Size] | None
    watching: bool = False
    full_screen: bool = False
    focused: bool = False
    screen_px: tuple[Pixels, Pixels] | None = None


class Pointer(Request):
    """In shares of the window."""

    type: Literal["pointer"]
    x: Share
    y: Share
    moved: bool = False


class Press(Request):
    """A key chosen with the mouse; without one, the switch; or a simulated movement."""

    type: Literal["press", "switch", "attempt"]
    key: str = ""


class LessonRequest(Request):
    type: Literal["lesson"]
    action: Literal["start", "mark", "finish", "cancel", "reuse", "practise"]
    style: Literal["switch", "cue", "p300"] = "switch"
    count: int = Field(default=40, ge=6, le=200)
    afresh: bool = False


class Flashed(Request):
    """`at` is its frame's time on the page's clock, or None if a frame was dropped."""

    type: Literal["flashed"]
    ticket: int
    at: float | None


class FlashSetting(Request):
    type: Literal["flash_setting"]
    name: Literal["flash_rate_hz", "flash_contrast", "flash_groups"]
    value: float | str


class SetupRequest(Request):
    """`target` is a profile's id, a stream's uid or a board. It and `port` are only looked up."""

    type: Literal["setup"]
    action: Literal[
        "pick", "create", "rename", "delete", "amplifier", "tracker", "language", "voice",
        "simulate", "record", "autostart", "examine", "quit", "accept_flashes", "board", "sending",
    ]  # fmt: skip
    target: str = Field(default="", max_length=200)
    text: str = Field(default="", max_length=200)
    port: str = Field(default="", max_length=300)
    on: bool = True
    sure: bool = False  # though it ends a lesson or a recording


class GazeCheck(Request):
    """`point` is a target in shares of the window, and `box` is the window's place."""

    type: Literal["gaze_check"]
    action: Literal["place", "begin", "target", "finish", "reset", "full", "two-step"]
    point: tuple[Share, Share] = (0.5, 0.5)
    box: tuple[Share, Share, Size, Size] = (0, 0, 1, 1)
    screen_px: tuple[Pixels, Pixels] | None = None


REQUESTS: list[type[Request]] = [
    Call,
    Pace,
    Phrases,
    Window,
    Pointer,
    Press,
    LessonRequest,
    SetupRequest,
    GazeCheck,
    Flashed,
    FlashSetting,
]

"""What the pages may send."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

from streamer.typing_aid.saved import MAX_PHRASES, PHRASE_CHARS

Share = Annotated[float, Field(ge=-10, le=10)]
Size = Annotated[float, Field(gt=0, le=10)]
Pixels = Annotated[int, Field(gt=0, le=100_000)]


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    t: float | None = None  # seconds, on the page's own clock


class Command(_Request):
    type: Literal["control"]
    name: Literal["method", "sensitivity", "dwell", "pace", "recalibrate", "pause", "resume"]
    value: str | float | None = None


class Phrases(_Request):
    type: Literal["phrases"]
    phrases: tuple[Annotated[str, Field(max_length=PHRASE_CHARS)], ...] = Field(
        max_length=MAX_PHRASES
    )


class Window(_Request):
    """Where the keyboard is on the screen; None while it is hidden."""

    type: Literal["window"]
    box: tuple[Share, Share, Size, Size] | None
    watching: bool = False
    full_screen: bool = False
    screen_px: tuple[Pixels, Pixels] | None = None


class Pointer(_Request):
    """In shares of the window."""

    type: Literal["pointer"]
    x: Share
    y: Share
    moved: bool = False


class Press(_Request):
    """A key chosen with the mouse; without one, the switch; or a simulated movement."""

    type: Literal["press", "switch", "attempt"]
    key: str = ""


class LessonRequest(_Request):
    type: Literal["lesson"]
    action: Literal["start", "mark", "finish", "cancel", "reuse", "practise"]
    style: Literal["switch", "cue"] = "switch"
    count: int = Field(default=40, ge=10, le=200)
    afresh: bool = False


Request = Command | Phrases | Window | Pointer | Press | LessonRequest
REQUEST: TypeAdapter[Request] = TypeAdapter(Annotated[Request, Field(discriminator="type")])

"""What the pages may send, and the envelope of what they receive."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter

Share = Annotated[float, Field(ge=-10, le=10)]
Size = Annotated[float, Field(gt=0, le=10)]


class _Request(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


class Control(_Request):
    type: Literal["control"]
    name: Literal["method", "sensitivity", "dwell", "recalibrate", "pause", "resume"]
    value: str | float | None = None


class Window(_Request):
    """Where the keyboard is on the screen; None while it is hidden."""

    type: Literal["window"]
    box: tuple[Share, Share, Size, Size] | None


class Pointer(_Request):
    type: Literal["pointer"]
    x: Share
    y: Share
    moved: bool = False


class Press(_Request):
    """A key chosen with the mouse; without one, the switch; or a simulated movement."""

    type: Literal["press", "switch", "attempt"]
    key: str | None = None


class LessonRequest(_Request):
    type: Literal["coach"]
    action: Literal["start", "mark", "finish", "cancel", "reuse"]
    style: Literal["switch", "cue"] = "switch"
    count: int = Field(default=40, ge=10, le=200)


Request = Control | Window | Pointer | Press | LessonRequest
REQUEST: TypeAdapter[Request] = TypeAdapter(Annotated[Request, Field(discriminator="type")])


@dataclass(frozen=True)
class Update:
    """A message on the bus for the browsers that show one page."""

    page: str
    body: dict[str, Any]

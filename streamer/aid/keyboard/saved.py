"""What survives a restart: `keyboard.json`."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt

from streamer.aid.fusion.habits import Habits

MAX_CHARS = 100_000
MAX_PHRASES, PHRASE_CHARS = 12, 80
MOST_OFFSET = 0.25

Offset = Annotated[float, Field(ge=-MOST_OFFSET, le=MOST_OFFSET)]
Layout = Literal["two-step", "full"]
Mode = Literal["fused", "brain", "dwell", "switch"]


class Saved(BaseModel):
    """Each version only adds fields. Version 1 ended with the theme, and 2 with `open_chars`."""

    model_config = ConfigDict(frozen=True)

    version: Literal[1, 2, 3] = 3
    text: str = Field(default="", max_length=MAX_CHARS)
    mode: Mode = "fused"
    layout: Layout = "two-step"
    theme: Literal["dark", "light"] = "dark"
    dwell_s: float | None = Field(default=None, ge=0, le=1)  # None until it has been changed
    # Oldest first: how many characters each edit put at the end, and what they replaced.
    undo: tuple[tuple[NonNegativeInt, str], ...] = ()
    removed: tuple[str, ...] = ()  # oldest first
    pace: float = Field(default=4, ge=-100, le=100)  # of the fused mode; the menu offers 1 to 9
    phrases: tuple[str, ...] | None = Field(
        default=None, max_length=MAX_PHRASES
    )  # or the language's
    learned: tuple[str, ...] = ()  # the person's sentences, oldest first
    gaze_offset: tuple[Offset, Offset] = (0.0, 0.0)  # added to gaze, in shares of the screen
    accepts_flashes: bool = False  # somebody has read the warning about epilepsy
    spells: bool = False  # the last selection that needed no hands was the speller's
    open_chars: NonNegativeInt = 0  # at the text's end: learned, but not yet among those
    habits: Habits = Habits()

"""What survives a restart: `keyboard.json`."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt

MAX_CHARS = 100_000

Mode = Literal["brain", "dwell", "switch"]


class Saved(BaseModel):
    """Version 1 ended with the theme, and reads as it is."""

    model_config = ConfigDict(frozen=True)

    version: Literal[1, 2] = 2
    text: str = Field(default="", max_length=MAX_CHARS)
    mode: Mode = "brain"
    layout: Literal["two-step", "full"] = "two-step"
    theme: Literal["dark", "light"] = "dark"
    dwell_s: float | None = Field(default=None, ge=0, le=1)  # None until it has been changed
    # Oldest first: how many characters each edit put at the end, and what they replaced.
    undo: tuple[tuple[NonNegativeInt, str], ...] = ()
    removed: tuple[str, ...] = ()  # oldest first

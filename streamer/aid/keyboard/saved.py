"""What survives a restart: `keyboard.json`."""

from typing import Annotated, Literal, TypeAlias

from pydantic import BaseModel, ConfigDict, Field, NonNegativeInt

from streamer.aid.fusion.habits import Habits

MAX_CHARS = 100_000
MAX_PHRASES, PHRASE_CHARS = 12, 80
MOST_OFFSET = 0.25
LEVELS = range(1, 6)

Offset = Annotated[float, Field(ge=-MOST_OFFSET, le=MOST_OFFSET)]
Level = Annotated[int, Field(ge=LEVELS[0], le=LEVELS[-1])]
Phrases = Annotated[tuple[str, ...], Field(max_length=MAX_PHRASES)]
Layout = Literal["two-step", "full"]
Mode = Literal["fused", "brain", "dwell", "switch"]
Eye = Literal[0, 1] | None  # the tracker's first or second, or their mean
# How many characters an edit put in, what they replaced, and how many came after them.
Edit: TypeAlias = tuple[NonNegativeInt, str, NonNegativeInt] | tuple[NonNegativeInt, str]


class Saved(BaseModel):
    """Each version only adds fields. Version 1 ended with the theme, and 2 with `open_chars`."""

    model_config = ConfigDict(frozen=True)

    version: Literal[1, 2, 3] = 3
    text: str = Field(default="", max_length=MAX_CHARS)
    mode: Mode = "fused"
    layout: Layout = "two-step"
    theme: Literal["dark", "light"] = "dark"
    dwell_s: float | None = Field(default=None, ge=0, le=1)  # None until it has been changed
    undo: tuple[Edit, ...] = ()  # oldest first
    removed: tuple[str, ...] = ()  # oldest first
    pace: float = Field(default=4, ge=-100, le=100)  # the menu offers 1 to 9
    phrases: Phrases | None = None  # the general ones, or else the language's
    learned: tuple[str, ...] = ()  # the person's sentences, oldest first
    gaze_offset: tuple[Offset, Offset] = (0.0, 0.0)  # added to gaze, in shares of the screen
    accepts_flashes: bool = False  # somebody has read the warning about epilepsy
    spells: bool = False  # the last selection that needed no hands was the speller's
    open_chars: NonNegativeInt = 0  # at the text's end: learned, but not yet among those
    habits: Habits = Habits()
    after_caret: NonNegativeInt = 0
    spoken: NonNegativeInt | None = None  # characters; if unknown, all but the last sentence
    said: tuple[str, ...] = ()  # newest first
    groups: dict[str, Phrases] = {}  # of phrases, where they differ from the language's
    paused: bool = False
    text_size: Level = 3
    speech_rate: Level = 3
    volume: Level = 5
    eye: Eye = None
    tracker: str | None = None  # whose offset and eye those are; if unknown, the present one's
    other_trackers: dict[str, tuple[tuple[Offset, Offset], Eye]] = {}

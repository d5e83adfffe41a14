"""What a window shows of a `TypingSession`."""

from dataclasses import dataclass

from streamer.aid.keyboard.layouts import Key
from streamer.aid.keyboard.saved import Mode
from streamer.core.gaze.targets import Box


@dataclass(frozen=True)
class View:
    text: str
    after_caret: int  # characters
    panel: str | None  # a leaf of the text, on the reading page
    keys: tuple[Key, ...]
    banner: str  # why the keyboard is asleep, if it is
    shifted: bool
    theme: str
    mode: Mode
    falls_back: bool  # to this mode, from the chosen one
    with_eeg: bool  # whether an attempt counts now
    layout: str
    dwell_s: float
    pace: float
    phrases: dict[str, tuple[str, ...]]  # by group
    text_size: int
    speech_rate: int
    volume: int
    notices: tuple[str, ...]
    speller: bool  # the typing window is the P300 speller
    accepts_flashes: bool
    selections: int  # so far
    calling: bool  # for attention
    gaze_offset: tuple[float, float]
    windows: tuple[str, ...]  # that are visible
    typing_window: str | None
    focused_window: str | None
    box: Box  # the typing window's place on the screen
    uses_tracker: bool  # so the window's place on the screen matters

    @property
    def notice(self) -> str:
        return " ".join(self.notices)


@dataclass(frozen=True)
class Focus:
    """Where the gaze is. It changes all the time, unlike the view."""

    point: tuple[float, float] | None  # in shares of the typing window
    key: str | None
    progress: float  # of the key's ring, from 0 to 1
    must_move: bool  # before anything more is selected
    taking_over: dict[str, float]  # the same progress, for each watching window that has any

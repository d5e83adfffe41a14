"""Which of the tracker and the pointer is the gaze that types."""

import math

from streamer.aid.keyboard.events import GazeSource
from streamer.aid.keyboard.windows import Windows
from streamer.core.gaze.gate import LOST_S


class Pointing:
    def __init__(self, source: GazeSource, windows: Windows) -> None:
        self.source, self._windows = source, windows
        self.pointer_overrides = False  # a visitor has taken the demo over
        self.pointed_in: str | None = None  # the window that last had the pointer
        self.heard = -math.inf  # from the tracker, even if it saw no eye

    @property
    def follows_pointer(self) -> bool:
        # A page knows exactly where the pointer is on it, at any zoom and display scaling.
        on_page = self.source == "pointer" and self._windows.types(self.pointed_in or "")
        return self.source == "page" or self.pointer_overrides or on_page

    def why_lost(self, t: float, meanwhile: str) -> str:
        """`meanwhile` is another notice, which a pointer that has merely left need not hide."""
        if self.follows_pointer or self.source == "pointer":
            return f"Move the pointer onto a key. {meanwhile}".strip()
        if t - self.heard > LOST_S:
            return "Nothing is coming from the eye tracker. Check that it runs."
        return "The eye tracker cannot see your eyes."

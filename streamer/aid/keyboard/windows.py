"""Which of the keyboard's windows types. The others watch, until one takes over on purpose."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from streamer.aid.keyboard.events import WindowShown
from streamer.aid.keyboard.layouts import TAKE_OVER
from streamer.aid.keyboard.stillness import MARGIN
from streamer.core.gaze.gate import LOST_S
from streamer.core.gaze.targets import Box

TAKE_OVER_S = 4.0  # a look this long counts as on purpose, for someone who cannot click
REMEMBERED = 64


class Placement(NamedTuple):
    window: str
    box: Box
    full_screen: bool
    local: bool
    stand_in: bool
    speller: bool


@dataclass
class _Look:
    """At one window's key for taking over."""

    start: float = math.inf
    end: float = -math.inf
    spent: bool = False  # it must leave before it can count again


class Windows:
    """The typing window is the visible one with the best claim.

    A claim outlasts hiding and reloading, so the person's window gets the keyboard back by itself.
    """

    def __init__(self) -> None:
        self.shown: dict[str, Placement] = {}
        self._claims: list[str] = []  # best first
        self._looks: dict[str, _Look] = {}
        self.typing: Placement | None = None
        self.focused: str | None = None

    def types(self, name: str) -> bool:
        return (typing := self.typing) is not None and typing.window == name

    def show(self, window: WindowShown) -> None:
        typing = self.typing
        is_free = typing is None or typing.stand_in
        if is_free and not (window.watching or window.stand_in or window.window in self._claims):
            self._claims = [*self._claims[: REMEMBERED - 1], window.window]
        self.shown[window.window] = Placement(
            window.window,
            window.box,
            window.full_screen,
            window.local,
            window.stand_in,
            window.speller,
        )
        if window.focused or self.focused == window.window:
            self.focused = window.window if window.focused else None
        self._looks.setdefault(window.window, _Look())
        self._choose()

    def hide(self, name: str) -> None:
        self.shown.pop(name, None)
        self._looks.pop(name, None)
        self.focused = None if self.focused == name else self.focused
        self._choose()

    def take_over(self, name: str) -> None:
        if name in self.shown:
            self._claims = [name, *(other for other in self._claims if other != name)][:REMEMBERED]
            # Two windows may lie in one place, and a still gaze must not swap them for ever.
            self._looks = {name: _Look(spent=True) for name in self.shown}
            self._choose()

    def see_pointer(self, t: float, name: str, x: float, y: float) -> None:
        """`x` and `y` are shares of that window."""
        if not (look := self._looks.get(name)) or self.types(name):
            return
        if not TAKE_OVER.box.contains(x, y, MARGIN):
            self._looks[name] = _Look()
        elif not look.spent and (TAKE_OVER.box.contains(x, y) or look.start < math.inf):
            look.start, look.end = look.start if t - look.end <= LOST_S else t, t
            if self.progress(name) >= 1:
                self.take_over(name)

    def see_gaze(self, t: float, x: float, y: float) -> None:
        """A tracker cannot tell windows apart, so it serves only one that may be the person's."""
        typing = self.typing
        for name, window in self.shown.items():
            is_theirs = not typing or name in self._claims or window.local > typing.local
            if (is_theirs or (window.local and name == self.focused)) and window is not typing:
                self.see_pointer(t, name, *window.box.shares_of(x, y))

    @property
    def is_covered(self) -> bool:
        """Whether the gaze is on Type here, in a window that lies over the typing one."""
        return bool(self.focused and not self.types(self.focused) and self.progress(self.focused))

    def progress(self, name: str) -> float:
        look = self._looks[name]
        return max(look.end - look.start, 0.0) / TAKE_OVER_S

    def _choose(self) -> None:
        claimants = (self.shown[name] for name in self._claims if name in self.shown)
        stand_ins = (window for window in self.shown.values() if window.stand_in)
        self.typing = next(claimants, None) or next(stand_ins, None)

"""Reading a speller's markers: ours, OpenViBE's, or the two names of a plain oddball task."""

import re
from collections.abc import Sequence
from typing import Literal, NamedTuple

from streamer.base.events import Marker

NO_CODE = 0  # of a flash that is no row or column
PAUSE_S = 2.0  # ends a letter that no `start` began

_FLASH = re.compile(r"flash/([0-9]{1,6})(?:/(target|nontarget))?")
# OpenViBE's TrialStart, TrialStop, VisualStimulationStart, Target, NonTarget and Label_01 to FF.
_STARTS, _STOPS, _VISUAL_START = ("start", "32773"), ("stop", "32774"), "32779"
_ATTENDED = {"33285": True, "33286": False}
_LABELS = {str(33024 + code): code for code in range(1, 256)}


class Cue(NamedTuple):
    t: float
    kind: Literal["start", "flash", "stop"]
    code: int = 0
    target: bool | None = None  # known only when training
    ticket: int = 0  # of a flash on our own page


class CueReader:
    """`oddball` holds the target's and the non-target's marker, where flashes have no codes."""

    def __init__(self, oddball: Sequence[str] = ()) -> None:
        self._oddball = tuple(oddball)
        self._label: int | None = None
        self._attended: bool | None = None

    def __call__(self, marker: Marker) -> Cue | None:
        t, text = marker.t, marker.text.strip().lower()
        if self._oddball:
            is_flash = marker.text in self._oddball
            return Cue(t, "flash", 1, marker.text == self._oddball[0]) if is_flash else None
        if match := _FLASH.fullmatch(text):
            return Cue(t, "flash", int(match[1]), match[2] == "target" if match[2] else None)
        if text in _STARTS or text in _STOPS:
            self._label = self._attended = None
            return Cue(t, "start" if text in _STARTS else "stop")
        return self._read_openvibe(t, text)

    def _read_openvibe(self, t: float, text: str) -> Cue | None:
        """Labels also announce the letter to copy, so only a visual start makes one a flash."""
        self._attended = _ATTENDED.get(text, self._attended)
        self._label = _LABELS.get(text, self._label)
        if text != _VISUAL_START or self._label is None:
            return None
        cue = Cue(t, "flash", self._label, self._attended)
        self._label = self._attended = None
        return cue

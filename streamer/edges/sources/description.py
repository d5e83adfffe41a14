"""What a source claims to be."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from streamer.edges.sources.units import microvolts_in, unit_name

OWN_PREFIX = "streamer:"  # of the source id of every stream that a daemon publishes
TRIAL_PREFIX = f"{OWN_PREFIX}trial-"  # and of the simulator that a page starts
STATE = "state"  # the declared type of BCI2000's states, which follow a recording's signals

_MAYBE_EEG = {"", "exg", "signal", "data"}
_MARKERS = re.compile(r"marker|trigger|^events?$|^stim", re.IGNORECASE)
_GAZE = re.compile(r"gaze", re.IGNORECASE)


Position: TypeAlias = tuple[float, float, float]  # metres right, front and up from between the ears


class Scaling(NamedTuple):
    """How EDF maps whole numbers to values. The values are kept as its header spells them."""

    lowest: str
    highest: str
    lowest_count: int
    highest_count: int

    @property
    def gain(self) -> float:
        """A range of nothing, which some recorders give an unused input, counts as one of 1."""
        counts = self.highest_count - self.lowest_count
        return (float(self.highest) - float(self.lowest) or 1) / (counts or 1)

    @property
    def offset(self) -> float:
        return float(self.lowest) - self.gain * self.lowest_count


@dataclass(frozen=True)
class Channel:
    """All that is known of a channel, which travels with it from a source to every output."""

    label: str = ""
    unit: str = ""
    kind: str = ""
    sfreq: float = 0.0  # its own rate, where that is not the signal's
    is_bad: bool = False  # as marked in a file
    position: Position | None = field(default=None, compare=False)
    reference: str = ""
    transducer: str = ""
    filters: str = ""  # in EDF's notation: `HP:0.1Hz LP:75Hz N:50Hz`
    scaling: Scaling | None = None
    is_kind_known: bool = False  # from a table or a note, so that its label need not be judged

    @property
    def microvolts(self) -> float | None:
        """In one of its units, if it is a voltage. A trigger is none, whatever it claims."""
        return None if self.kind == "stim" else microvolts_in(self.unit)

    @property
    def known_unit(self) -> str:
        """With one spelling for each voltage, and blank where the source only says `unknown`."""
        if microvolts := self.microvolts:
            return unit_name(microvolts)
        is_blank = self.unit.lower() in ("none", "n/a", "na", "unknown") or microvolts_in(self.unit)
        return "" if is_blank else self.unit


def position_from(millimetres: Iterable[str]) -> Position | None:
    """From the X, Y and Z of an LSL channel's `location`."""
    try:
        x, y, z = (float(text) / 1000 for text in millimetres)
    except ValueError:
        return None
    return (x, y, z) if 0 < math.hypot(x, y, z) < math.inf else None


@dataclass(frozen=True)
class Description:
    name: str
    channels: tuple[Channel, ...]
    sfreq: float  # 0 if irregular or unknown
    type: str = "EEG"
    format: str = "float32"
    source_id: str = ""
    host: str = ""
    latency_s: float = 0.0  # by how much the source says that its stamps are late
    is_file_name: bool = False  # so `name` is anybody's choice, and says nothing of the amplifier

    @property
    def is_markers(self) -> bool:
        single = len(self.channels) == 1 and not self.sfreq and self.type.lower() != "eeg"
        return (
            self.format == "string"
            or (single and self.format.startswith("int"))
            or bool(_MARKERS.search(self.type))
        )

    @property
    def is_gaze(self) -> bool:
        return bool(_GAZE.search(self.type)) and self.format != "string"

    @property
    def eeg_likelihood(self) -> int:
        """2 if it says EEG, 1 if it might be, 0 if it is not."""
        if self.is_markers or 0 < self.sfreq < 50:
            return 0
        return 2 if self.type.lower() == "eeg" else int(self.type.lower() in _MAYBE_EEG)

    def __str__(self) -> str:
        rate = f"{self.sfreq:g} Hz" if self.sfreq else "irregular"
        origin = f", source id {self.source_id!r}" if self.source_id else ""
        return f"{self.name!r} (type {self.type!r}, {len(self.channels)} channels, {rate}{origin})"

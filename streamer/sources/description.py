"""What a source claims to be."""

import re
from dataclasses import dataclass

OWN_PREFIX = "streamer:"  # of the source id of every stream that a daemon publishes
TRIAL_PREFIX = f"{OWN_PREFIX}trial-"  # and of the simulator that a page starts

_MAYBE_EEG = {"", "exg", "signal", "data"}
_MARKERS = re.compile(r"marker|trigger|^events?$|^stim", re.IGNORECASE)
_GAZE = re.compile(r"gaze", re.IGNORECASE)


@dataclass(frozen=True)
class Channel:
    label: str = ""
    unit: str = ""
    kind: str = ""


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
    kinds_are_known: bool = False  # from an exporter's table, so labels need not be guessed from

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

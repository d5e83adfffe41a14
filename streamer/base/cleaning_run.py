"""What a pipeline does to a signal, as every cleaned file records it."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class CleaningRun:
    version: str  # of streamer
    highpass_hz: float
    notches_hz: tuple[float, ...]
    settings: dict[str, Any]
    channels: tuple[str, ...]
    repaired: tuple[str, ...] = ()
    from_s: float = 0.0  # the settings of a live recording may change on the way

    @property
    def filters(self) -> str:
        """In EDF's notation. Harmonics are left to `notches_hz`, as its field is short."""
        parts = [f"HP:{self.highpass_hz:g}Hz"] if self.highpass_hz else []
        parts += [f"N:{round(min(self.notches_hz), 1):g}Hz"] if self.notches_hz else []
        return " ".join([*parts, f"streamer {self.version} {self.settings.get('method')}"])

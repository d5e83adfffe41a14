"""What a check is given, and what it gives."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol, TypeAlias

from streamer.base.arrays import Flags, Floats
from streamer.base.settings.pipeline import Settings


class CheckedHop(NamedTuple):
    """Each signal is (channels, samples). With the high-pass off, they carry their offsets."""

    filtered: Floats
    clean: Floats
    eog: Floats | None  # filtered, around zero, in the source's own unit
    bad_channels: Flags  # missing, flat or railed within the last window
    after_gap: bool = False


class Check(Protocol):
    @property
    def finding(self) -> str | None:
        """A sentence or two that name what remains in the output, and the remedy."""

    def add(self, hop: CheckedHop) -> None:
        """Called after each hop has gone out. It must be cheap, and leave the arrays unchanged."""


MakeCheck: TypeAlias = Callable[[Settings, Sequence[str], float], Check]  # EEG labels, rate

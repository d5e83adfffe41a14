"""What a cleaning method gives to the pipeline."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol, TypeAlias

from streamer.base.arrays import Flags, Floats
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.detector import Detection, Detector
from streamer.core.cleaning.filtered_baseline import FilteredBaseline


class Window(NamedTuple):
    samples: Floats  # (channels, samples) in µV, around zero
    n_new: int  # how many of them no earlier window held
    bad_channels: Flags  # missing, flat or railed somewhere in it
    detection: Detection | None = None  # of these very samples
    eog: Floats | None = None  # (EOG channels, samples), around zero, in the source's own unit


# Returns the window's own samples if there is nothing to remove.
Cleaner: TypeAlias = Callable[[Window], Floats]
Denoiser: TypeAlias = Callable[[Floats], Floats]


class Learner(Protocol):
    """A cleaner that needs no baseline, because it keeps learning from what it cleans."""

    def __call__(self, window: Window) -> Floats: ...

    def learn(self) -> None:
        """Called after each hop has gone out, so that slow work does not delay it."""

    def start_from(self, rest: FilteredBaseline) -> None:
        """Take a stored baseline for normal, in place of all that it has learned."""

    def settle(self, seconds: float) -> None:
        """Take the last `seconds` for normal, and forget what came before."""


@dataclass(frozen=True)
class Method:
    """Give either `build`, which is called with each new baseline, or `learner`."""

    build: Callable[[Settings, FilteredBaseline, Detector], Cleaner] | None = None
    learner: Callable[[Settings, Sequence[str], float], Learner] | None = None  # labels, rate
    # For a method that can also take a whole trial. It is given the rate.
    denoiser: Callable[[Settings, float], Denoiser] | None = None
    # Compiles what would be slow mid-stream. It is given the number of values in a window.
    prepare: Callable[[Settings, int], object] | None = None
    uses_detection: bool = False  # if not, the detector need not make all its coefficients
    fade_s: float = 0.015  # of the step between two hops

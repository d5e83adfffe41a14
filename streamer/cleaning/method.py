"""What a cleaning method gives to the pipeline."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

from streamer.cleaning.detector import Detection, Detector
from streamer.cleaning.filtered_baseline import FilteredBaseline
from streamer.common.arrays import Floats
from streamer.settings.pipeline import Settings

# Takes a (channels, samples) window, its detection if that is still valid, and the number of new
# samples in it. Returns the window itself if there is nothing to remove.
Cleaner: TypeAlias = Callable[[Floats, Detection | None, int], Floats]
Denoiser: TypeAlias = Callable[[Floats], Floats]


@dataclass(frozen=True)
class Method:
    build: Callable[[Settings, FilteredBaseline, Detector], Cleaner]
    # For a method that needs no baseline, and so can take a whole trial. It is given the rate.
    denoiser: Callable[[Settings, float], Denoiser] | None = None
    # Compiles what would be slow mid-stream. It is given the number of values in a window.
    prepare: Callable[[Settings, int], object] | None = None
    smooths: bool = False  # whether its output is so smooth that hops need a longer crossfade

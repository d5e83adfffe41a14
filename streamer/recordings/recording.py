"""A recording in memory, before and after it is interpreted."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.common.events import Marker
from streamer.common.limits import MAX_FILE_VALUES
from streamer.sources.description import Description
from streamer.sources.signal_format import SignalFormat

GAZE_LABELS = ("gaze_x", "gaze_y")  # how formats with a single stream carry gaze


@dataclass(frozen=True)
class Track:
    """A stream beside the EEG, such as gaze."""

    description: Description
    samples: Floats
    times: Floats


@dataclass(frozen=True)
class Contents:
    """What a reader found, as the file has it."""

    description: Description
    samples: Floats  # (samples, channels)
    stamps: Floats | None = None
    timed_markers: list[Marker] = field(default_factory=list)  # `t` on the stamps' clock
    indexed_markers: list[Marker] = field(default_factory=list)  # `t` counts samples
    gaze: Track | None = None
    extras: dict[str, Any] = field(default_factory=dict)
    stamps_are_seconds: bool = False  # if not, their unit is guessed from the rate


@dataclass(frozen=True)
class Recording:
    """EEG in microvolts, with times in seconds from the first sample."""

    path: Path
    signal_format: SignalFormat
    samples: Floats  # (samples, channels)
    times: Floats
    markers: list[Marker] = field(default_factory=list)
    gaze: Track | None = None
    wrong_rate: bool = False
    extras: dict[str, Any] = field(default_factory=dict)  # `mne_info`; a speller's `matrix`
    gaps: tuple[int, ...] = ()  # the samples that follow a gap which `times` do not show

    def position(self, t: float) -> float:
        """Where a time falls, counted in samples, for formats that have no timestamps."""
        after = int(np.clip(np.searchsorted(self.times, t), 1, len(self.times) - 1))
        span = self.times[after] - self.times[after - 1]
        return after - 1 + float(np.clip((t - self.times[after - 1]) / span, 0, 1))


def check_values(path: Path, n_samples: int, n_channels: int) -> None:
    if n_samples * n_channels > MAX_FILE_VALUES:
        raise StreamerError(
            f"{path} holds {n_samples * n_channels:,} values, over the limit of "
            f"{MAX_FILE_VALUES:,}. Split it into shorter recordings."
        )

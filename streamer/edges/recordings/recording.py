"""A recording, before and after it is interpreted."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.events import Marker
from streamer.base.limits import MAX_FILE_VALUES
from streamer.base.rows import Rows, count_below, spans
from streamer.edges.recordings.metadata import Metadata
from streamer.edges.sources.description import Description
from streamer.edges.sources.signal_format import SignalFormat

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
    samples: Rows  # (samples, channels)
    stamps: Rows | None = None
    timed_markers: list[Marker] = field(default_factory=list)  # `t` on the stamps' clock
    indexed_markers: list[Marker] = field(default_factory=list)  # `t` counts samples
    gaze: Track | None = None
    extras: dict[str, Any] = field(default_factory=dict)
    stamps_are_seconds: bool = False  # if not, their unit is guessed from the rate
    own_samples: Mapping[int, Rows] = field(default_factory=dict)  # see `OpenRecording`
    metadata: Metadata = field(default_factory=Metadata)


@dataclass(frozen=True)
class OpenRecording:
    """EEG in microvolts, with times in seconds from the first sample. Both may be on disk."""

    path: Path
    signal_format: SignalFormat
    samples: Rows  # (samples, channels)
    times: Rows
    markers: list[Marker] = field(default_factory=list)
    gaze: Track | None = None
    wrong_rate: bool = False
    extras: dict[str, Any] = field(default_factory=dict)  # a speller's `matrix`
    gaps: tuple[int, ...] = ()  # the samples that follow a gap which `times` do not show
    # By column, a channel as it is stored, wherever `samples` has it at another rate or masked.
    own_samples: Mapping[int, Rows] = field(default_factory=dict)
    own_labels: tuple[str, ...] = ()  # before any renaming
    metadata: Metadata = field(default_factory=Metadata)
    # If pauses were left out: the recording with their filler, and which of its samples are here.
    filled: "tuple[OpenRecording, tuple[range, ...]] | None" = None

    def position(self, t: float) -> float:
        """Where a time falls, counted in samples, for formats that have no timestamps."""
        after = min(max(count_below(self.times, t), 1), len(self.times) - 1)
        return after - 1 + float(np.interp(t, self.times[after - 1 : after + 1], (0, 1)))

    def loaded(self) -> "Recording":
        check_values(self.path, len(self.samples), self.samples.shape[1])
        samples = np.empty(self.samples.shape)
        for span in spans(self.samples):
            samples[span] = self.samples[span]
        return Recording(**vars(self) | {"samples": samples, "times": self.times[:]})


@dataclass(frozen=True)
class Recording(OpenRecording):
    """All in memory, as training and evaluation need it."""

    samples: Floats
    times: Floats


def check_values(path: Path, n_samples: int, n_channels: int, most: int = MAX_FILE_VALUES) -> None:
    if n_samples * n_channels > most:
        raise StreamerError(
            f"{path} holds {n_samples * n_channels:,} values, over the limit of "
            f"{most:,}. Split it into shorter recordings."
        )

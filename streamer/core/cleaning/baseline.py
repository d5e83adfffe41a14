"""A person's EEG at rest, from which the detector and cleaners learn what is normal."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import MismatchError, StreamerError
from streamer.base.labels import find_channels
from streamer.base.system.archive import Arrays, read_archive, write_archive

MIN_BASELINE_S = 2.0
RATE_TOLERANCE = 0.01


@dataclass(frozen=True, eq=False)
class Baseline:
    """Unfiltered microvolts, (samples, channels).

    Keeping the samples, not statistics of them, lets one baseline serve any filters, method or
    subset of its channels.
    """

    labels: tuple[str, ...]
    sfreq: float
    samples: Floats

    def __post_init__(self) -> None:
        # The stored precision, so that a baseline acts the same before and after saving.
        object.__setattr__(self, "samples", np.ascontiguousarray(self.samples, np.float32))
        object.__setattr__(self, "labels", tuple(map(str, self.labels)))
        if self.samples.shape[1:] != (len(self.labels),) or not np.isfinite(self.samples).all():
            raise StreamerError(
                f"A baseline needs finite samples shaped (n, {len(self.labels)}), and got "
                f"{self.samples.shape}. Give one column for each label."
            )
        if not len(self.samples) >= MIN_BASELINE_S * self.sfreq > 0:
            raise StreamerError(
                f"A baseline needs at least {MIN_BASELINE_S:g} s of usable EEG, and got "
                f"{len(self.samples)} samples at {self.sfreq:g} Hz. Use a longer recording."
            )

    def check_rate(self, sfreq: float, owner: str) -> None:
        if abs(sfreq / self.sfreq - 1) > RATE_TOLERANCE:
            raise MismatchError(
                f"{owner} was made at {self.sfreq:g} Hz, but the signal has {sfreq:g} Hz. "
                f"Set the amplifier to {self.sfreq:g} Hz, or make a new one at this rate."
            )

    def pick(self, labels: Sequence[str]) -> Self:
        """The same baseline for these channels, in this order."""
        try:
            picks = find_channels(labels, self.labels, "The signal")
        except MismatchError:
            raise MismatchError(
                f"The baseline covers {', '.join(self.labels)}, not all of {', '.join(labels)}. "
                "Choose among its channels with --channels, or calibrate again."
            ) from None
        return type(self)(tuple(labels), self.sfreq, self.samples[:, picks])

    def save(self, path: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        write_archive(Path(path), "baseline", *self.to_parts(), overwrite)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Open a baseline file, or take the baseline out of a model file."""
        with read_archive(Path(path), "baseline", "model") as parts:
            return cls.from_parts(*parts)

    def to_parts(self) -> tuple[dict[str, Any], Arrays]:
        return {"labels": self.labels, "sfreq": self.sfreq}, {"baseline": self.samples}

    @classmethod
    def from_parts(cls, header: dict[str, Any], arrays: Arrays) -> Self:
        return cls(header["labels"], float(header["sfreq"]), arrays["baseline"])

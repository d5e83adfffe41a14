"""What a caller gives the pipeline, and what it gets back."""

from collections.abc import Collection

import numpy as np
from numpy.typing import ArrayLike

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.events import Gap, Result


class Intake:
    def __init__(self, n_channels: int, sfreq: float, gap_s: float) -> None:
        self._n_channels, self._sfreq, self._gap_s = n_channels, sfreq, gap_s
        self._last_time = np.inf

    def checked(
        self, samples: ArrayLike, times: ArrayLike | None, received: int
    ) -> tuple[Floats, Floats]:
        try:
            chunk = np.asarray(samples, float)
            counted = (received + np.arange(len(chunk))) / self._sfreq
            stamps = counted if times is None else np.array(times, float)
        except (TypeError, ValueError) as error:
            raise StreamerError(f"samples and times must be arrays of numbers: {error}.") from None
        if len(chunk) and chunk.shape[1:] != (self._n_channels,):
            raise StreamerError(
                f"samples must be shaped (n_samples, {self._n_channels}), and are {chunk.shape}. "
                "Give one column for each label, transposing if need be."
            )
        if stamps.shape != (len(chunk),) or not np.isfinite(stamps).all():
            raise StreamerError(
                f"times must be {len(chunk)} finite numbers, one a sample. Fix them or omit them."
            )
        return chunk, stamps

    def find_gaps(self, times: Floats, known: Collection[int]) -> dict[int, Gap]:
        """By the index of the sample that follows each."""
        holes = times - np.concatenate(([self._last_time], times))[:-1] - 1 / self._sfreq
        if len(times):
            self._last_time = float(times[-1])
        shown = np.flatnonzero(holes > self._gap_s).tolist()
        return {i: Gap(float(times[i]), 0.0) for i in known} | {
            i: Gap(float(times[i]), float(holes[i])) for i in shown
        }


def join(hops: list[Result], n_channels: int) -> Result:
    if len(hops) == 1:
        return hops[0]
    nothing = np.empty((0, n_channels))
    return Result(
        clean=np.concatenate([nothing, *(hop.clean for hop in hops)]),
        filtered=np.concatenate([nothing, *(hop.filtered for hop in hops)]),
        raw=np.concatenate([nothing, *(hop.raw for hop in hops)]),
        times=np.concatenate([np.empty(0), *(hop.times for hop in hops)]),
        decisions=[decision for hop in hops for decision in hop.decisions],
        events=[event for hop in hops for event in hop.events],
    )

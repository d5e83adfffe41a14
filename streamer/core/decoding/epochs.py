"""Cutting the stretch of signal that follows a marker, however late the marker comes."""

import bisect
import logging
import math
from collections.abc import Callable
from typing import Generic, TypeVar

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.base.events import Block, DecoderInput
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.window_cleaner import denoiser
from streamer.core.dsp.windows import samples_in

log = logging.getLogger(__name__)

LATE_S = 10.0  # how long after its epoch has ended a marker still finds it
MAX_EPOCH_S = 60.0
NEAR_S = 0.03  # a marker further than this from every sample lies in a hole
SAME_MOMENT_S = 0.05  # clock correction can swap markers that were stamped alike
MOST_WAITING = 100_000
WARN_EVERY_S = 30.0

Item = TypeVar("Item")


def needs_stream(settings: Settings, sfreq: float) -> bool:
    """Whether the cleaners work from a baseline, window by window, and not on whole epochs."""
    return any(denoiser(method, settings, sfreq) is None for method in settings.methods)


class History:
    """The recent signal of the `live` channels, from which epochs of one length are cut."""

    def __init__(self, settings: Settings, sfreq: float, live: Flags, length_s: float) -> None:
        if not (0 < length_s <= MAX_EPOCH_S and live.any()):
            raise ValueError("an epoch needs a length and a channel")
        self._sfreq, self._live = sfreq, live
        self.n_samples = samples_in(length_s, sfreq)
        self._kept = self.n_samples + samples_in(LATE_S + settings.window_s, sfreq)
        self._signal = np.empty((live.sum(), 2 * self._kept))
        self._times = np.empty(2 * self._kept)
        self._faulty, self._blocked, self._after_gap = np.zeros((3, 2 * self._kept), bool)
        self._filled = 0
        self._warned_at = -math.inf
        self.retune(settings)

    @property
    def newest(self) -> float:
        return float(self._times[self._filled - 1]) if self._filled else -math.inf

    def retune(self, settings: Settings) -> None:
        self._streamed = needs_stream(settings, self._sfreq)
        methods = [] if self._streamed else settings.methods
        self._denoisers = [d for m in methods if (d := denoiser(m, settings, self._sfreq))]
        # Gaps are judged exactly here, and an idle cleaner matters only to those who read it.
        self._harmless = {None, Block.STARTING, Block.GAP}
        self._harmless |= set() if self._streamed else {Block.CALIBRATING, Block.OVERLOAD}
        # A fault stays flagged for a window, so flags early in an epoch may tell of its past.
        stale = samples_in(settings.window_s - settings.hop_s, self._sfreq) - 2
        self._stale_flags = min(max(stale, 0), self.n_samples - 1)

    def add(self, hop: DecoderInput) -> None:
        if self._filled + len(hop.times) > len(self._times):
            for buffer in (self._signal, self._times, self._faulty, self._blocked, self._after_gap):
                buffer[..., : self._kept] = buffer[..., self._filled - self._kept : self._filled]
            self._filled = self._kept
        span = slice(self._filled, self._filled + len(hop.times))
        self._signal[:, span] = (hop.clean if self._streamed else hop.filtered)[self._live]
        self._times[span] = hop.times
        self._faulty[span] = hop.bad_channels[self._live].any()
        self._blocked[span] = hop.blocked not in self._harmless
        self._after_gap[span] = False
        self._after_gap[span.start] = hop.after_gap
        self._filled = span.stop

    def has_passed(self, t: float) -> bool:
        """Whether the epoch that starts at `t` needs no more samples."""
        return t <= self.newest and self._nearest(t) + self.n_samples <= self._filled

    def cut(self, t: float) -> Floats | None:
        """The denoised (channels, samples) from `t` on, or None if they cannot be trusted."""
        if not self.has_passed(t):
            return None
        first = self._nearest(t)
        span = slice(first, first + self.n_samples)
        if self._blocked[span].any():
            return None
        if problem := self._problem(t, span):
            if self.newest - self._warned_at >= WARN_EVERY_S:
                self._warned_at = self.newest
                log.warning("Skipping the epoch at %.1f s, and others like it: %s.", t, problem)
            return None
        epoch: Floats = self._signal[:, span].copy()
        for denoise in self._denoisers:
            epoch = denoise(epoch)
        return epoch

    def _nearest(self, t: float) -> int:
        return int(np.searchsorted(self._times[: self._filled], t - 0.5 / self._sfreq))

    def _problem(self, t: float, span: slice) -> str | None:
        times = self._times[span]
        if t < self._times[0] - NEAR_S:
            return f"its marker precedes the signal, or came over {LATE_S:g} s late"
        if times[0] - t > NEAR_S or self._after_gap[span][1:].any():
            return "it holds a gap"
        if self._faulty[span][self._stale_flags :].any():
            return "a channel is missing, flat or railed"
        return None


class Agenda(Generic[Item]):
    """What waits for its samples, in time order. Items of one moment keep their order."""

    def __init__(self) -> None:
        self._waiting: list[tuple[float, Item]] = []
        self._last = -math.inf

    def add(self, t: float, item: Item) -> None:
        if not math.isfinite(t):
            return
        if not 0 < self._last - t < SAME_MOMENT_S:
            self._last = t
        bisect.insort(self._waiting, (self._last, item), key=lambda entry: entry[0])
        del self._waiting[MOST_WAITING:]

    def take(self, is_due: Callable[[Item], bool]) -> list[Item]:
        """Remove and return the items before the first that is not due."""
        waiting = self._waiting
        count = next((i for i, (_, item) in enumerate(waiting) if not is_due(item)), len(waiting))
        due = [item for _, item in waiting[:count]]
        del waiting[:count]
        return due

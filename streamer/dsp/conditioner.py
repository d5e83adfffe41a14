"""From raw samples to a finite, filtered signal, with a note of what was wrong with them."""

from collections import deque

import numpy as np

from streamer.common.arrays import Flags, Floats
from streamer.dsp.filters import highpass_filter, notch_filter
from streamer.dsp.gap_filler import GapFiller, is_missing
from streamer.dsp.mains import MainsMeter
from streamer.dsp.quality import (
    FLAT_UV,
    RAIL_MIN_UV,
    REMEMBERED_S,
    Quality,
    assess,
    block_levels,
    is_flat,
    is_railed,
)
from streamer.dsp.windows import SlidingWindow, samples_in
from streamer.settings.pipeline import Settings

STUCK_S = 0.1  # no electrode holds one value for this long


class Conditioner:
    """Bridges gaps, finds and notches the mains, high-passes, and watches the channels."""

    def __init__(self, settings: Settings, n_channels: int, sfreq: float) -> None:
        self._settings, self._sfreq, self._n_channels = settings, sfreq, n_channels
        self._window_length = samples_in(settings.window_s, sfreq)
        self._gap_filler = GapFiller(n_channels)
        self._highpass = highpass_filter(settings.highpass, sfreq, n_channels)
        self.mains_hz = 0.0 if settings.notch == "auto" else settings.notch
        self._notch = notch_filter(self.mains_hz, sfreq, n_channels)
        self._second = round(sfreq)
        self._meter = MainsMeter(self._second, sfreq)
        self._raw = SlidingWindow(n_channels, self._second)
        self._filtered = SlidingWindow(n_channels, self._second)
        self._levels: deque[Floats] = deque(maxlen=REMEMBERED_S)
        self._count = self._last_review = 0
        self._last_gap = -self._window_length
        self._last_bad = np.full(n_channels, -self._window_length)
        self._missed = np.zeros(n_channels, bool)
        self.held: Floats = np.empty((n_channels, 0))  # the last hop, missing samples filled in
        self.wideband: Floats = self.held  # the last hop, before the high-pass
        self.quality: list[Quality] = ["good"] * n_channels

    @property
    def holds_gap(self) -> bool:
        return self._count - self._last_gap < self._window_length

    @property
    def bad_channels(self) -> Flags:
        """Channels that were missing, stuck or railed within the last window."""
        return self._count - self._last_bad < self._window_length

    def notch_at(self, mains_hz: float) -> None:
        """Take up a mains frequency, unless one is set or known already."""
        if mains_hz and self._settings.notch == "auto" and not self.mains_hz:
            self.mains_hz = mains_hz
            self._notch = notch_filter(mains_hz, self._sfreq, self._n_channels)

    def __call__(self, hop: Floats, after_gap: bool) -> Floats:
        missing = is_missing(hop)
        continuous, offset = self._gap_filler.split(hop, missing, after_gap)
        self.wideband = self._notch(continuous)
        filtered = self._highpass(self.wideband)
        self.held = continuous + offset if missing.any() else hop
        self._count += hop.shape[1]
        if after_gap:
            self._last_gap = self._count
        self._watch(np.any(missing, axis=1), filtered)
        return filtered if self._settings.highpass else filtered + offset

    def _watch(self, missing: Flags, filtered: Floats) -> None:
        raw = self._raw.push(self.held)
        self._filtered.push(filtered)
        self._missed |= missing
        span = max(samples_in(STUCK_S, self._sfreq), filtered.shape[1])
        recent = raw[:, -min(span, max(self._count, 2)) :]
        spread = recent.max(axis=1) - recent.min(axis=1)
        if missing.any() or spread.min() < FLAT_UV or spread.max() > RAIL_MIN_UV:
            self._last_bad[missing | is_flat(recent) | is_railed(recent)] = self._count

    def review(self) -> None:
        """Once a second, look for hum and assess the channels. Call between hops."""
        if self._count - self._last_review < self._second:
            return
        self._last_review = self._count
        self._meter.add(self._raw.samples)
        found = self._meter.mains_hz()
        self.notch_at(found)
        hum_uv = self._meter.hum_uv(found) if found else np.zeros(self._n_channels)
        self._levels.append(block_levels(self._filtered.samples))
        self.quality = assess(
            self._raw.samples, np.dstack(list(self._levels)), self._missed, hum_uv
        )
        self._missed = np.zeros(self._n_channels, bool)

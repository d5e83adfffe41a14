"""From raw samples to a finite, filtered signal, with a note of what was wrong with them."""

from collections import deque
from typing import NamedTuple

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.base.settings.pipeline import Settings
from streamer.core.dsp.filters import highpass_filter, notch_filter
from streamer.core.dsp.gap_filler import GapFiller, is_missing
from streamer.core.dsp.mains import Mains
from streamer.core.dsp.quality import (
    FLAT_UV,
    RAIL_MIN_UV,
    REMEMBERED_S,
    Quality,
    assess,
    block_levels,
    is_flat,
    is_railed,
)
from streamer.core.dsp.windows import Seconds, SlidingWindow, samples_in, window_length

STUCK_S = 0.1  # no electrode holds one value for this long
EOG_STUCK_S = 0.25
DRIFT_HZ = 0.5  # a good electrode drifts too, so quality is judged above this


class Eog(NamedTuple):
    samples: Floats  # (channels, samples), in the source's own unit
    live: Flags  # neither missing nor constant


class Conditioner:
    """Bridges gaps, finds and notches the mains, high-passes, and watches the channels.

    A hop's last `n_eog` rows are EOG. They share the filters, and are kept apart in `eog`.
    """

    def __init__(self, settings: Settings, n_channels: int, sfreq: float, n_eog: int = 0) -> None:
        self._n_rows = n_channels + n_eog
        self._settings, self._sfreq, self._n_channels = settings, sfreq, n_channels
        self._window_length = window_length(settings, sfreq)
        self._gap_filler = GapFiller(self._n_rows)
        self._highpass = highpass_filter(settings.highpass, sfreq, self._n_rows)
        self._undrift = highpass_filter(DRIFT_HZ, sfreq, n_channels)
        self.mains = Mains(settings.notch, sfreq)
        self._notches_hz = self.mains.notches_hz
        self._notch = notch_filter(self._notches_hz, sfreq, self._n_rows)
        self._hop_length = samples_in(settings.hop_s, sfreq)
        self._highpass.prepare(self._hop_length)
        self._notch.prepare(self._hop_length)
        self._notched: Floats = np.zeros((self._n_rows, 1))  # the last hop
        self._raw, self._filtered = Seconds(sfreq), Seconds(sfreq)
        self._recent = SlidingWindow(n_channels, samples_in(STUCK_S, sfreq))
        self._levels: deque[Floats] = deque(maxlen=REMEMBERED_S)
        self._count = 0
        self._last_gap = -self._window_length
        self._last_bad = np.full(n_channels, -self._window_length)
        self._missed = np.zeros(n_channels, bool)
        self.held: Floats = np.empty((n_channels, 0))  # the last hop, missing samples filled in
        self.wideband: Floats = self.held  # the last hop, before the high-pass
        self.eog: Eog | None = None  # the last hop's
        self._eog_moved = np.full(n_eog, -np.inf)
        self.quality: list[Quality] = ["good"] * n_channels

    @property
    def holds_gap(self) -> bool:
        return self._count - self._last_gap < self._window_length

    @property
    def bad_channels(self) -> Flags:
        """Channels that were missing, stuck or railed within the last window."""
        return self._count - self._last_bad < self._window_length

    def start_from(self, mains: Mains) -> None:
        """Notch what was found in a stored baseline, from the first sample."""
        self.mains.start_from(mains)
        self._follow_mains()

    def _follow_mains(self) -> None:
        if self.mains.notches_hz != self._notches_hz:
            self._notches_hz, former = self.mains.notches_hz, self._notch
            self._notch = notch_filter(self._notches_hz, self._sfreq, self._n_rows)
            self._notch.carry_on_from(former, self._notched.mean(axis=1))
            self._notch.prepare(self._hop_length)

    def __call__(self, hop: Floats, after_gap: bool) -> Floats:
        missing = is_missing(hop)
        continuous, offset = self._gap_filler.split(hop, missing, after_gap)
        wideband = self._notched = self._notch(continuous)
        filtered = self._highpass(wideband)
        held = continuous + offset if missing.any() else hop
        self._count += hop.shape[1]
        eeg, eog = slice(self._n_channels), slice(self._n_channels, None)
        if self._n_rows > self._n_channels:
            self.eog = Eog(filtered[eog], self._is_moving(continuous[eog]))
        self.wideband, self.held, filtered = wideband[eeg], held[eeg], filtered[eeg]
        if after_gap:
            self._last_gap = self._count
        has_drift = self._settings.highpass < DRIFT_HZ
        steady = self._undrift(self.wideband) if has_drift else filtered
        self._watch(np.any(missing[eeg], axis=1), steady)
        return filtered if self._settings.highpass else filtered + offset[eeg]

    def _is_moving(self, eog: Floats) -> Flags:
        """Any change counts, since the unit is unknown."""
        self._eog_moved[(eog != eog[:, :1]).any(axis=1)] = self._count
        return self._count - self._eog_moved < EOG_STUCK_S * self._sfreq

    def _watch(self, missing: Flags, filtered: Floats) -> None:
        self._raw.add(self.held)
        self._filtered.add(filtered)
        self._missed |= missing
        recent = self._recent.push(self.held)
        if self.held.shape[1] > recent.shape[1]:
            recent = self.held
        recent = recent[:, -max(self._count, 2) :]
        spread = recent.max(axis=1) - recent.min(axis=1)
        if missing.any() or spread.min() < FLAT_UV or spread.max() > RAIL_MIN_UV:
            self._last_bad[missing | is_flat(recent) | is_railed(recent)] = self._count

    def review(self) -> None:
        """Once a second, look for hum and assess the channels. Call between hops."""
        raw, filtered = self._raw.take(), self._filtered.take()
        if raw is None or filtered is None:
            return
        self.mains.add(raw)
        self._follow_mains()
        self._levels.append(block_levels(filtered))
        self.quality = assess(raw, np.dstack(list(self._levels)), self._missed, self.mains.hum_uv)
        self._missed = np.zeros(self._n_channels, bool)

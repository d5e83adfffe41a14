"""Markers from a trigger line: wherever it changes to a code."""

import logging

import numpy as np

from streamer.base.arrays import Floats, Ints
from streamer.base.events import Marker
from streamer.edges.sources.markers import marker_text

log = logging.getLogger(__name__)

IDLE_SHARE = 0.8  # a line that holds one value for this much of the time, between short pulses
PULSE_S = 0.5


class TriggerLine:
    def __init__(self, label: str, sfreq: float) -> None:
        self._label, self._sfreq = label, sfreq
        self._count, self._last, self._is_whole = 0, np.nan, True
        self._starts: list[Ints] = []
        self._codes: list[Floats] = []

    def add(self, values: Floats) -> None:
        values = np.nan_to_num(values, posinf=0, neginf=0)
        whole = np.round(values)  # a reading library may have scaled them
        values = np.where(np.abs(values - whole) < 1e-6, whole, values)
        if self._label.lower() == "status":  # BioSemi keeps its own flags in the upper bits
            values = values % 2**16
        self._is_whole &= bool((values == np.round(values)).all())
        if self._is_whole:
            changes = np.flatnonzero(values != np.append(self._last, values[:-1]))
            self._starts.append(changes + self._count)
            self._codes.append(values[changes])
        self._count, self._last = self._count + len(values), values[-1]

    def markers(self) -> list[Marker]:
        """`t` counts samples."""
        if not self._is_whole or sum(map(np.count_nonzero, self._codes)) > self._count / 4:
            log.warning(
                "Taking no markers from %r, whose values are not whole codes that hold.",
                self._label,
            )
            return []
        starts, codes = np.concatenate(self._starts), np.concatenate(self._codes)
        idle = self._idle_value(codes, np.diff(starts, append=self._count))
        is_marker = (codes != idle) & ((starts > 0) | (codes != 0))
        starts, codes = starts[is_marker], codes[is_marker]
        if idle:
            is_added = all(int(code) & idle == idle for code in codes)  # to inputs left high
            codes = codes - idle * is_added
            use = "taken for no marker" + ", and off the codes" * is_added
            log.warning("%r idles at %d, which is %s.", self._label, idle, use)
        return [Marker(float(i), marker_text(code)) for i, code in zip(starts, codes, strict=True)]

    def _idle_value(self, codes: Floats, lengths: Ints) -> int:
        distinct, which = np.unique(codes, return_inverse=True)
        held = np.bincount(which, lengths)
        pulses = lengths[which != held.argmax()]
        is_pulsed = not len(pulses) or np.median(pulses) <= PULSE_S * self._sfreq
        is_idle = is_pulsed and held.max() >= IDLE_SHARE * self._count
        return int(distinct[held.argmax()]) if is_idle else 0

"""Marker values as text, from marker streams and from trigger lines."""

import logging
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.events import Marker
from streamer.common.limits import MAX_MARKER_CHARS
from streamer.sources.description import Description

log = logging.getLogger(__name__)

IDLE_SHARE = 0.8  # a line that holds one value for this much of the time, between short pulses
PULSE_S = 0.5
_CLOCK = re.compile(r"time|latency", re.IGNORECASE)


def marker_text(value: object) -> str:
    if isinstance(value, bytes):
        value = value.decode("utf-8", "replace")
    elif isinstance(value, float | np.floating) and float(value).is_integer():
        value = int(value)
    text = str(value)
    if len(text) > MAX_MARKER_CHARS:
        log.warning("A marker of %d characters was cut to %d.", len(text), MAX_MARKER_CHARS)
    return text[:MAX_MARKER_CHARS]


class MarkerReader:
    """A sample is a marker, with its channels joined by commas and any clock channels left out.

    A stream with a rate may repeat its state, so there only a change to a code is one.
    """

    def __init__(self, stream: Description) -> None:
        columns = [i for i, c in enumerate(stream.channels) if not _CLOCK.search(c.label)]
        self._columns = columns if columns and stream.format != "string" else None
        self._repeats_within_s = (
            0.0 if stream.format == "string" or not stream.sfreq else 3 / stream.sfreq
        )
        self._has_rate, self._last = bool(stream.sfreq), Marker(-np.inf, "")

    def __call__(self, samples: Sequence[Any] | Floats, times: Floats) -> list[Marker]:
        markers = []
        for t, row in zip(times.tolist(), samples, strict=True):
            parts = [marker_text(row[i]) for i in self._columns or range(len(row))]
            last, self._last = self._last, Marker(t, marker_text(",".join(parts)))
            is_idle = self._has_rate and set(parts) <= {"", "0", "nan"}
            is_held = self._last.text == last.text and t - last.t < self._repeats_within_s
            if not (is_idle or is_held):
                markers.append(self._last)
        return markers


def trigger_markers(values: Floats, label: str, sfreq: float) -> list[Marker]:
    """Wherever a trigger line changes to a code. `t` counts samples."""
    values = np.nan_to_num(values, posinf=0, neginf=0)
    if label.lower() == "status":  # BioSemi keeps its own flags in the upper bits
        values = values % 2**16
    changes = np.flatnonzero(np.diff(values, prepend=0))
    if (values != np.round(values)).any() or np.count_nonzero(values[changes]) > len(values) / 4:
        log.warning("Taking no markers from %r, whose values are not whole codes that hold.", label)
        return []
    codes, idle = values[changes], _idle_value(values, changes, sfreq)
    changes, codes = changes[codes != idle], codes[codes != idle]
    if idle:
        bits, pulses = int(idle), [int(code) for code in codes]
        is_added = all(code & bits == bits for code in pulses)  # to inputs that are left high
        codes = codes - idle * is_added
        log.warning(
            "%r idles at %d, which is taken for no marker%s.",
            label,
            bits,
            ", and off the codes" * is_added,
        )
    return [Marker(float(i), marker_text(code)) for i, code in zip(changes, codes, strict=True)]


def _idle_value(values: Floats, changes: Any, sfreq: float) -> float:
    distinct, counts = np.unique(values, return_counts=True)
    usual = float(distinct[counts.argmax()])
    lengths = np.diff(changes, append=len(values))[values[changes] != usual]
    is_pulsed = not len(lengths) or np.median(lengths) <= PULSE_S * sfreq
    return usual if is_pulsed and counts.max() >= IDLE_SHARE * len(values) else 0.0

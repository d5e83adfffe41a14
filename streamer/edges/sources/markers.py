"""Marker values as text, and the samples of a marker stream as markers."""

import logging
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.events import Marker
from streamer.base.limits import MAX_MARKER_CHARS
from streamer.edges.sources.description import Description

log = logging.getLogger(__name__)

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


def on_one_line(text: str) -> str:
    """Control characters separate the fields of EDF annotations, and end FIF strings."""
    return "".join(c if c >= " " else " " for c in text) or " "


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

"""Taking in markers from LSL, within the limits."""

import logging
import math
from typing import Any

from numpy.typing import NDArray

from streamer.base.arrays import Floats
from streamer.base.limits import MAX_MARKERS_PER_S
from streamer.base.settings.config import Config
from streamer.edges.lsl.outlets import own_prefix
from streamer.edges.sources.choice import answers_to
from streamer.edges.sources.description import OWN_PREFIX, Description
from streamer.edges.sources.markers import MarkerReader
from streamer.edges.timebase.base import TimeBase

log = logging.getLogger(__name__)

BURST_S = 5.0  # a backlog of this long may come at once


class MarkerIntake:
    def __init__(self, config: Config, publishing: bool, timebase: TimeBase) -> None:
        self._config, self._publishing, self._timebase = config, publishing, timebase
        self._counts: dict[str, int] = {}
        self._counted_since = -math.inf
        self._readers: dict[Description, MarkerReader] = {}

    def wants(self, stream: Description) -> bool:
        if self._publishing and stream.source_id.startswith(own_prefix(self._config.name)):
            return False
        if self._config.markers:
            return any(answers_to(stream, name) for name in self._config.markers)
        if stream.source_id.startswith(OWN_PREFIX):  # a plain recorder keeps a daemon's clicks
            return not self._publishing and stream.name == f"{self._config.name}-clicks"
        return stream.is_markers

    def __call__(
        self, stream: Description, samples: NDArray[Any], stamps: Floats, arrival: float
    ) -> None:
        if arrival - self._counted_since > BURST_S:
            self._counts, self._counted_since = {}, arrival
        if stream not in self._readers:
            self._readers[stream] = MarkerReader(stream)
        markers, before = self._readers[stream](samples, stamps), self._counts.get(stream.name, 0)
        self._counts[stream.name] = before + len(markers)
        room = round(MAX_MARKERS_PER_S * BURST_S) - before
        if 0 <= room < len(markers):
            log.warning(
                "%r sends over %d markers a second; dropping the excess. Name the real marker "
                "streams with --markers.", stream.name, MAX_MARKERS_PER_S,
            )  # fmt: skip
        if room > 0:
            self._timebase.add_markers(stream.name, markers[:room], arrival)

"""Sending a finished hop out: LSL first, then everything else."""

import logging
import math
import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace

from streamer.base.arrays import Floats
from streamer.base.cleaning_run import CleaningRun
from streamer.base.events import GAP_MARKER, Gap, Marker, Result, withheld
from streamer.base.settings.config import Config
from streamer.edges.lsl.outlets import Outlets
from streamer.edges.sources.signal_format import SignalFormat
from streamer.edges.timebase.clock import now, unix_time
from streamer.service.outputs.bus import Code, PublishedHop
from streamer.service.outputs.codes import Announcer
from streamer.service.outputs.payloads import Click

log = logging.getLogger(__name__)


class Dispatcher:
    def __init__(self, config: Config, outlets: Outlets | None, emit: Callable[..., None]) -> None:
        self._config, self.outlets, self._emit = config, outlets, emit
        self._announce = Announcer(config)
        self._seq = 0
        self._sent_until = -math.inf

    def send_ahead(self, clean: Floats, times: Floats) -> None:
        """Publish a hop's samples before its results are known, unless somebody reads those.

        OpenViBE moves a marker that comes after its samples.
        """
        if self.outlets and not self.outlets.results_have_readers:
            self.outlets.push_samples(clean, times)
            self._sent_until = float(times[-1])

    def __call__(
        self,
        result: Result,
        signal_format: SignalFormat,
        arrival: float,
        transport_s: float,
        classes: Sequence[str],
        run: CleaningRun,
    ) -> PublishedHop:
        expires = float(result.times[-1]) + transport_s + self._config.stale_s
        if now() > expires:
            result = replace(
                result, decisions=[withheld(decision) for decision in result.decisions]
            )
        announcements = list(self._announce(result, classes))
        if outlets := self.outlets:
            for t, text, code in announcements:
                if text:
                    outlets.push_text(text, t)
                if code is not None:
                    outlets.push_code(code, t)
            for decision in result.decisions:
                outlets.push_decision(decision)
            if result.times[-1] != self._sent_until:
                outlets.push_samples(result.clean, result.times)

        hop = PublishedHop(self._seq, signal_format, result, now() - arrival, expires, run)
        self._seq += 1
        clicks = [
            Click(
                id=uuid.uuid4().hex,
                t=d.t,
                unix_time=unix_time(d.t),
                target=d.target,
                expires=expires,
            )
            for d in result.decisions
            if d.click
        ]
        codes = [Code(code, t, expires) for t, _, code in announcements if code is not None]
        markers = [Marker(t, text) for t, text, _ in announcements if text]
        for gap in result.events:
            if isinstance(gap, Gap):
                log.warning("A gap of %.2f s in the signal.", gap.duration)
                markers.append(Marker(gap.t, GAP_MARKER))
        self._emit(*clicks, *codes, hop, *markers)
        return hop

"""Turning the engine's condition into status and info messages, and log lines."""

import logging
from collections.abc import Callable

from streamer.base.settings.config import Config
from streamer.core.pipeline.core import Pipeline
from streamer.edges.lsl.source import Source
from streamer.edges.timebase.base import TimeBase
from streamer.edges.timebase.clock import now
from streamer.service.daemon.health import Health
from streamer.service.outputs.payloads import Info, State, Status

log = logging.getLogger(__name__)

STATUS_EVERY_S = 1.0
_DEAD = ("missing", "flat", "railed")


class Reporter:
    def __init__(
        self, config: Config, health: Health, timebase: TimeBase, emit: Callable[..., None]
    ) -> None:
        self._config, self._health, self._emit = config, health, emit
        self._timebase = timebase
        self._state: State | None = None
        self._info: Info | None = None
        self._warned: set[str] = set()
        self._repaired: list[str] = []
        self._due = 0.0

    def soon(self) -> None:
        self._due = 0.0

    def is_due(self, state: State) -> bool:
        return state != self._state or now() >= self._due

    def report(
        self,
        state: State,
        source: Source | None,
        pipeline: Pipeline | None,
        paused: bool,
        problems: dict[str, str | None],
    ) -> None:
        health = self._health
        if state != self._state and self._state:
            log.log(logging.WARNING if state == "stalled" else logging.INFO, "State: %s.", state)
        self._state, self._due = state, now() + STATUS_EVERY_S
        quality = pipeline.quality if pipeline else {}
        warnings = {kind: text for kind, text in problems.items() if text} | health.warnings(now())
        if dead := [f"{label} ({fault})" for label, fault in quality.items() if fault in _DEAD]:
            warnings["channels"] = f"No usable signal on {', '.join(dead)}. Check the electrodes."
        flowing = pipeline if state != "stalled" else None
        warnings |= flowing.warnings if flowing else {}
        repaired = list(flowing.repaired) if flowing else []
        self._log_repairs(repaired)
        for kind in (
            warnings.keys() - self._warned - {"connector", "bug"}
        ):  # they log for themselves
            log.warning("%s", warnings[kind])
        self._warned = set(warnings)
        if pipeline:
            self.describe(pipeline)
        delivered = source and source.delivered_sfreq
        self._emit(
            Status(
                state=state,
                stream=source.inlet.description.name if source else None,
                sfreq=pipeline.sfreq if pipeline else None,
                delivered_sfreq=round(delivered, 1) if delivered else None,
                calibration=round(pipeline.calibration_progress, 3) if pipeline else None,
                paused=paused,
                artefact_share=round(health.artefact_share, 3),
                removed_uv=round(health.removed_uv(len(quality)), 2),
                latency_ms=health.latency_ms,
                lag_s=health.take_worst_lag(),
                clicks=health.clicks,
                withheld_clicks=health.withheld_clicks,
                gaps=health.gaps,
                reconnects=health.reconnects,
                repeats=self._timebase.repeats,
                clock_offset_s=round(self._timebase.offset_s, 4),
                quality=quality,
                repaired=repaired,
                warnings=[*warnings.values(), *(source.signal_format.warnings if source else ())],
            )
        )

    def _log_repairs(self, repaired: list[str]) -> None:
        if begun := [label for label in repaired if label not in self._repaired]:
            log.info("Repairing %s from the other channels.", ", ".join(begun))
        self._repaired = repaired

    def describe(self, pipeline: Pipeline) -> None:
        """Send the info, if it has changed."""
        settings = pipeline.settings
        info = Info(
            labels=list(pipeline.labels),
            cleaned=[pipeline.labels[pick] for pick in sorted(pipeline.picks)],
            sfreq=pipeline.sfreq,
            method=settings.method,
            hop_s=settings.hop_s,
            highpass=settings.highpass,
            notch=pipeline.mains_hz,
            decoder=pipeline.model.kind if pipeline.model else None,
            false_clicks_per_min=settings.false_clicks_per_min,
            eeg_format=self._config.mqtt_eeg,
        )
        if info == self._info:
            return
        if info.notch and settings.notch == "auto" and not (self._info and self._info.notch):
            log.info("Found mains hum; notching %g Hz. --notch overrides that.", info.notch)
        if len(info.cleaned) < len(info.labels) and not (
            self._info and self._info.cleaned == info.cleaned
        ):
            log.info("Cleaning %s; the other channels pass through.", ", ".join(info.cleaned))
        self._info = info
        self._emit(info)

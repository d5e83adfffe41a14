"""The signal's thread: inlet, pipeline and LSL outlets, with no queue between them."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.events import Block, Result
from streamer.base.news import BrainClick, BrainStep, EegState
from streamer.base.settings.config import Config
from streamer.core.pipeline.conditions import Conditions
from streamer.core.pipeline.record import run_of
from streamer.edges.lsl.discovery import StreamResolver
from streamer.edges.lsl.inlet import SourceLostError
from streamer.edges.lsl.outlets import Outlets
from streamer.edges.lsl.source import Probe, Source
from streamer.edges.sources.choice import TieError, answers_to
from streamer.edges.sources.description import Channel, Description
from streamer.edges.sources.signal_format import SignalFormat, anticipate, check_size
from streamer.edges.spec import PipelineSpec
from streamer.edges.timebase.base import TimeBase
from streamer.edges.timebase.clock import now
from streamer.service.daemon.bugs import Bugs
from streamer.service.daemon.connector import EegConnector
from streamer.service.daemon.dispatch import Dispatcher
from streamer.service.daemon.health import Health
from streamer.service.daemon.jobs import Jobs
from streamer.service.daemon.live_pipeline import Change, LivePipeline
from streamer.service.daemon.reporter import Reporter
from streamer.service.loadout import Loadout
from streamer.service.outputs.payloads import State
from streamer.service.plugin import Plugin

log = logging.getLogger(__name__)

PULL_S = 0.2
# Counted, not timed, so that our own freeze is not taken for the source's.
QUIET_PULLS, STALL_PULLS = 3, 8
RETRY_S = 1.0
SETTLING_S = 5.0
SENDING_SHARE = 0.4  # of a hop, in which the outputs need not compete with the pipeline's learning


class Engine:
    """Other threads reach it through `jobs`. `emit(*messages)` must be safe from any thread."""

    plugin: Plugin

    def __init__(
        self,
        config: Config,
        loadout: Loadout,
        resolver: StreamResolver,
        emit: Callable[..., None],
        bugs: Bugs,
        publish: bool,
    ) -> None:
        self._config, self._emit, self._bugs = config, emit, bugs
        self._has_pages = publish and config.web != "off"
        self.stop, self.jobs = threading.Event(), Jobs(bugs)
        self.live = LivePipeline(loadout.spec(config), loadout.baseline_file)
        hop_s = self.live.settings.hop_s
        self.timebase = TimeBase(config.clock, self.live.settings.gap_s)
        self._connector = EegConnector(config, resolver, self.stop)
        self._health = Health(hop_s, config.stale_s)
        self.outlets = Outlets(config, hop_s) if publish else None
        if self.outlets and (declared := _declared_format(config)):
            self.outlets.describe(declared)
        self._dispatch = Dispatcher(config, self.outlets, emit)
        self._reporter = Reporter(config, self._health, self.timebase, emit)
        self._probe: Probe | None = None
        self._source: Source | None = None
        self._empty_pulls = 0
        self.stand_in = ""  # the name of the simulator's stream, which no other choice may keep
        self._paused = self._shedding = self._is_changing = self._was_changed = False
        self._blocked: Block | None = Block.STARTING  # in the newest decision

    def run(self) -> None:
        """Until `stop` is set. A mistake raises only while nobody can depend on us."""
        try:
            while not self.stop.is_set():
                self._housekeep()
                self._advance()
        finally:
            self._disconnect()

    @property
    def is_settling(self) -> bool:
        """Whether the streams that belong to the EEG may still be about to appear."""
        source = self._source
        return not source or source.inlet.open_s < SETTLING_S

    def pause(self, paused: bool) -> None:
        self._paused = paused

    async def retune(self, **changes: Any) -> None:
        """Call from the event loop. The signal goes on while a new cleaner is made ready."""
        await self.jobs.call(await self.jobs.apart(lambda: self.live.prepare_retune(**changes)))

    async def use(self, spec: PipelineSpec, baseline_file: Path | None, stream: str | None) -> None:
        """Likewise, change the model, person or amplifier."""
        self._was_changed = True
        self._is_changing = True  # the model that runs meanwhile may be another person's
        try:
            change = await self.jobs.apart(lambda: self.live.prepare(spec, baseline_file))
            await self.jobs.call(lambda: self._swap(change, stream))
        finally:
            self._is_changing = False

    def _swap(self, change: Change, stream: str | None) -> None:
        """The outlets stay, and the inlet if it can."""
        self._flush()
        current, connector = self._source or self._probe, self._connector
        stays = current and (not stream or answers_to(current.inlet.description, stream))
        ends = connector.wanted == self.stand_in or connector.wants_board  # once it is not wanted
        if stream != connector.wanted and (ends or not stays):
            self._disconnect(is_dead=False)
            connector.want(stream)
            self.live.forget_source()
        connector.wanted = stream
        self.live.use(change)

    @property
    def is_tied(self) -> bool:
        return self._connector.is_tied

    @property
    def connected_uid(self) -> str | None:
        source = self._source
        return source.inlet.uid if source else None

    @property
    def _must_stay(self) -> bool:
        return self.live.pipeline is not None or self._was_changed or self.plugin.is_needed

    @property
    def _state(self) -> State:
        pipeline = self.live.pipeline
        if not pipeline:
            return "stalled" if self._empty_pulls >= STALL_PULLS else "waiting"
        if not self._source or self._empty_pulls >= STALL_PULLS:
            return "stalled"
        return "calibrating" if pipeline.calibrating else "running"

    def _advance(self) -> None:
        current = self._source or self._probe
        try:
            if self._source:
                self._pump(self._source)
            elif self._probe:
                self._examine(self._probe)
            if not current or self._empty_pulls >= STALL_PULLS:
                self._seek(current)
        except SourceLostError:
            log.warning("The EEG stream has gone.")
            self._disconnect()
        except StreamerError as error:
            if not (self._must_stay or (self._has_pages and isinstance(error, TieError))):
                raise
            self._connector.refuse(error)
            self._disconnect()
            self.stop.wait(PULL_S)
        except Exception as error:
            if not self._must_stay:
                raise
            self._bugs.report("The signal chain, which is starting afresh,", error)
            with self._bugs.survived("Starting afresh"):
                self.live.start_afresh()
            self._disconnect()
            self.stop.wait(RETRY_S)

    def _seek(self, silent: Source | Probe | None) -> None:
        if inlet := self._connector.connect(self._expect, silent.inlet.uid if silent else None):
            self._disconnect()
            self._probe = Probe(inlet, self._config, self.live.spec.labels)
            # Announce the clean stream now, so that a client can have it from its first sample.
            expected = anticipate(inlet.description, self._config, self.live.spec.labels)
            if self.outlets and expected and not self.live.signal_format:
                self.outlets.describe(expected)

    def _expect(self, description: Description) -> None:
        with suppress(StreamerError):  # it is raised again once the stream is open
            if expected := anticipate(description, self._config, self.live.spec.labels):
                self.live.expect(expected, self._must_stay)

    def _disconnect(self, is_dead: bool = True) -> None:
        with self._bugs.survived("Disconnecting"):
            self._flush()
        current, self._source, self._probe = self._source or self._probe, None, None
        self._empty_pulls = 0
        if current and is_dead:
            self._connector.drop(current.inlet)
        elif current:
            current.inlet.close()

    def _examine(self, probe: Probe) -> None:
        before = len(probe.chunks)
        signal_format = probe.pull(PULL_S)
        self._empty_pulls = 0 if len(probe.chunks) > before else self._empty_pulls + 1
        if signal_format is None:
            return
        self._health.reconnects += self.live.pipeline is not None
        self.live.serve(signal_format, self._must_stay)
        self._connector.accept(fits=not self.live.problem)
        if self.outlets:
            self.outlets.describe(signal_format)
        self._source = Source(probe, signal_format, self.timebase, self._config)
        self._probe = None
        # The info must precede the signal. The status can wait until the first hop has gone out.
        self._reporter.describe(self.live.running())
        self._pump(self._source)

    def _pump(self, source: Source) -> None:
        pipeline = self.live.running()
        samples, times = source.pull(PULL_S, pipeline.samples_wanted)
        self._empty_pulls = 0 if len(times) else self._empty_pulls + 1
        if self._empty_pulls == STALL_PULLS:
            self._flush()
        if not len(times):
            return
        self._pass_markers()
        was_calibrating, started = pipeline.calibrating, now()
        for result in pipeline.hops(samples, times, self._conditions_at, on_clean=self._on_clean):
            cleaned = not (self._shedding or pipeline.calibrating)
            self._publish(result, source, now() - started if cleaned else None)
            unreleased = int((times > result.times[-1]).sum())
            sent_by = source.arrival + SENDING_SHARE * pipeline.settings.hop_s
            source.read_ahead(sent_by, pipeline.samples_wanted - unreleased)
            self._shedding, started = self._health.should_shed(now()), now()
        if was_calibrating and not pipeline.calibrating and pipeline.baseline:
            self._health.forget_artefacts()
            self.live.keep_baseline(pipeline.baseline)

    def _conditions_at(self, signal_time: float) -> Conditions:
        hold = Block.WRONG_RATE if self._source and self._source.rate_problem else None
        hold = Block.STARTING if self._is_changing else hold
        t = min(self.timebase.our_time(signal_time), now())
        gate, target = self.plugin.gate_at(t, self.live.lag_s)
        return Conditions(Block.PAUSED if self._paused else hold, gate, target, self._shedding)

    def _on_clean(self, clean: Floats, signal_times: Floats) -> None:
        self._dispatch.send_ahead(clean, self.timebase.our_times(signal_times))

    def _publish(self, result: Result, source: Source, cost_s: float | None) -> None:
        model, transport_s = self.live.running().model, self.timebase.transport_s
        classes = model.parameters.get("classes", ()) if model else ()
        result = self.timebase.on_our_clock(result)
        run = run_of(self.live.running())
        hop = self._dispatch(
            result, source.signal_format, source.arrival, transport_s, classes, run
        )
        lag_s = now() - float(result.times[-1]) - transport_s
        self._health.add(hop.result, now(), hop.latency_s, lag_s, cost_s)
        for wanted, sent in zip(result.decisions, hop.result.decisions, strict=True):
            self._health.withheld_clicks += wanted.click and not sent.click
            self._blocked = sent.blocked
            if sent.evidence:
                self.plugin.take(BrainStep(min(sent.t, now()), sent.evidence))
            if sent.click:
                self.plugin.take(BrainClick(min(sent.t, now()), self.live.lag_s))

    def _pass_markers(self, at_end: bool = False) -> None:
        for marker in self.timebase.due_markers(at_end):
            self._emit(marker.ours)
            self.live.running().mark(marker.signal)

    def _flush(self) -> None:
        if self._source:
            self._pass_markers(at_end=True)
            if len((result := self.live.running().flush()).times):
                self._publish(result, self._source, None)

    def _housekeep(self) -> None:
        if self.jobs.do_all():
            self._reporter.soon()
        with self._bugs.survived("Telling the plugin of the EEG"):
            self.plugin.take(self._eeg_state())
        with self._bugs.survived("Reporting the status"):
            if self._reporter.is_due(self._state):
                self._report()

    def _eeg_state(self) -> EegState:
        pipeline = self.live.pipeline
        if self._paused:
            return EegState(now(), Block.PAUSED)
        if not (pipeline and self._source) or self._empty_pulls >= QUIET_PULLS:
            return EegState(now(), Block.NO_SIGNAL, self._connector.refusal or "")
        if self.live.is_recalibrating:
            return EegState(now(), Block.CALIBRATING)
        if not (pipeline.model and pipeline.model.kind == "click"):
            return EegState(now(), Block.NO_MODEL, self.live.problem or "")
        # That decision may be from before a pause or calibration ended.
        ended = self._blocked in (Block.PAUSED, Block.CALIBRATING)
        return EegState(now(), None if ended else self._blocked)

    def _report(self) -> None:
        silent = "The stream is connected but sends nothing. Check the amplifier."
        problems = {
            "connector": self._connector.problem,
            "model": self.live.problem,
            "rate": self._source.rate_problem if self._source else None,
            "silent": silent if self._empty_pulls >= STALL_PULLS else None,
            "bug": self._bugs.warning,
        }
        self._reporter.report(self._state, self._source, self.live.pipeline, self._paused, problems)


def _declared_format(config: Config) -> SignalFormat | None:
    """What the settings alone say of the EEG, so that clients can be set up before it is on."""
    if not (config.labels and config.sfreq):
        return None
    source = Description("", (Channel(),) * len(config.labels), config.sfreq)
    with suppress(StreamerError):  # it is raised again once the stream is open
        check_size(source, config)
        declared = anticipate(source, config)
        # Any other channel keeps the source's unit, which is not known yet.
        return declared if declared and declared.labels == declared.eeg_labels else None
    return None

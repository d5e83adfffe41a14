"""The signal's thread: inlet, pipeline and LSL outlets, with no queue between them."""

import logging
import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from typing import Any

from pylsl import local_clock

from streamer.common.errors import StreamerError
from streamer.common.events import Block, Marker, Result
from streamer.daemon.connector import EegConnector
from streamer.daemon.dispatch import Dispatcher
from streamer.daemon.health import Health
from streamer.daemon.live_pipeline import LivePipeline
from streamer.daemon.markers import MarkerIntake
from streamer.daemon.reporter import Reporter
from streamer.decoding.model import Model
from streamer.lsl.discovery import StreamResolver
from streamer.lsl.inlet import SourceLostError
from streamer.lsl.outlets import Outlets
from streamer.lsl.side_streams import SideStreamReader
from streamer.lsl.source import Probe, Source
from streamer.outputs.payloads import State
from streamer.pipeline.conditions import Conditions
from streamer.pipeline.spec import PipelineSpec
from streamer.settings.config import Config
from streamer.sources.signal_format import anticipate
from streamer.sources.timeline import Timeline

log = logging.getLogger(__name__)

PULL_S = 0.2
STALL_PULLS = 8  # counted, not timed, so that our own freeze is not taken for the source's
LOOK_S, SETTLED_LOOK_S = 0.1, 1.0  # between looks for marker and gaze streams
SETTLED_S = 5.0
RETRY_S = 1.0
WAITING_MARKERS = 10_000


class Engine:
    """`emit(*messages)` must be safe to call from any thread."""

    def __init__(
        self,
        config: Config,
        spec: PipelineSpec,
        resolver: StreamResolver,
        emit: Callable[..., None],
        publish: bool,
    ) -> None:
        self._config, self._emit = config, emit
        self.stop = threading.Event()
        self.live = LivePipeline(spec, config.save_baseline)
        self.paused = self._shedding = False
        self.gate: Callable[[float], tuple[bool, str | None]] | None = None
        self._connector = EegConnector(config, resolver, self.stop)
        hop_s = self.live.settings.hop_s
        self._health = Health(hop_s, config.stale_s)
        self._dispatch = Dispatcher(config, Outlets(config, hop_s) if publish else None, emit)
        self._reporter = Reporter(config, self._health, emit)
        intake = MarkerIntake(config, publish, self._take_markers)
        self.side_readers = [SideStreamReader(resolver, intake.wants, intake, self.eeg_clock)]
        self._jobs: queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]] = queue.SimpleQueue()
        self._markers: deque[Marker] = deque(maxlen=WAITING_MARKERS)
        self._probe: Probe | None = None
        self._source: Source | None = None
        self._timeline: Timeline | None = None
        self._empty_pulls = 0
        self._newest = self._next_look = 0.0

    def run(self) -> None:
        """Until `stop` is set. A mistake raises only before the first source is up."""
        try:
            while not self.stop.is_set():
                self._housekeep()
                self._advance()
        finally:
            self._disconnect()
            for reader in self.side_readers:
                reader.close()

    def submit(self, job: Callable[[], Any]) -> Future[Any]:
        """Run something on the engine's thread, between two chunks."""
        future: Future[Any] = Future()
        self._jobs.put((job, future))
        return future

    def eeg_clock(self) -> tuple[float, float]:
        source = self._source
        return (source.clock.offset if source else 0.0), self._newest or local_clock()

    def use_model(self, model: Model) -> None:
        self._flush()
        self.live.use_model(model)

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
            if not self.live.pipeline:
                raise
            self._connector.complain(error)
            self._disconnect()
            self.stop.wait(RETRY_S)
        except Exception:
            if not self.live.pipeline:
                raise
            # Whoever types with this cannot restart it, so a bug costs a gap and not the daemon.
            log.exception("The signal chain failed, and is starting afresh. Please report this.")
            self.live.start_afresh()
            self._disconnect()

    def _seek(self, silent: Source | Probe | None) -> None:
        if inlet := self._connector.connect(instead_of=silent.inlet.uid if silent else None):
            self._disconnect()
            self._probe, self._empty_pulls = Probe(inlet, self._config), 0
            # Announce the clean stream now, so that a client can have it from its first sample.
            outlets, signal_format = (
                self._dispatch.outlets,
                anticipate(inlet.description, self._config),
            )
            if outlets and signal_format and not self.live.signal_format:
                outlets.describe(signal_format)

    def _disconnect(self) -> None:
        self._flush()
        if current := self._source or self._probe:
            self._connector.drop(current.inlet)
        self._source = self._probe = None
        self._empty_pulls = 0

    def _examine(self, probe: Probe) -> None:
        before = len(probe.chunks)
        signal_format = probe.pull(PULL_S)
        self._empty_pulls = 0 if len(probe.chunks) > before else self._empty_pulls + 1
        if signal_format is None:
            return
        self._health.reconnects += self.live.pipeline is not None
        if self.live.serve(signal_format) or not self._timeline:
            self._timeline = Timeline(signal_format.sfreq, self.live.settings.gap_s)
        if self._dispatch.outlets:
            self._dispatch.outlets.describe(signal_format)
        self._source, self._probe = Source(probe, signal_format, self._timeline, self._config), None
        self._housekeep()  # so that the info precedes the signal

    def _pump(self, source: Source) -> None:
        pipeline = self.live.running()
        samples, times = source.pull(PULL_S, pipeline.samples_wanted)
        self._empty_pulls = 0 if len(times) else self._empty_pulls + 1
        if self._empty_pulls == STALL_PULLS:
            self._flush()
        if not len(times):
            return
        self._newest = float(times[-1])
        hold = Block.PAUSED if self.paused else Block.WRONG_RATE if source.rate_problem else None

        def conditions_at(t: float) -> Conditions:
            return Conditions(hold, *(self.gate(t) if self.gate else (True, None)), self._shedding)

        while self._markers:
            pipeline.mark(self._markers.popleft())
        was_calibrating, started = pipeline.calibrating, local_clock()
        for result in pipeline.hops(samples, times, conditions_at):
            cleaned = not (self._shedding or pipeline.calibrating)
            self._publish(result, source, local_clock() - started if cleaned else None)
            source.read_ahead()
            self._shedding = self._health.should_shed(time.monotonic())
            started = local_clock()
        if was_calibrating and not pipeline.calibrating and pipeline.baseline:
            self._health.forget_artefacts()
            self.live.keep_baseline(pipeline.baseline)

    def _publish(self, result: Result, source: Source, cost_s: float | None) -> None:
        model = self.live.running().model
        classes = model.parameters.get("classes", ()) if model else ()
        hop = self._dispatch(
            result, source.signal_format, source.arrival, source.clock.transport_s, classes
        )
        lag_s = local_clock() - float(result.times[-1]) - source.clock.transport_s
        self._health.add(hop.result, time.monotonic(), hop.latency_s, lag_s, cost_s)
        wanted, sent = (sum(d.click for d in h.decisions) for h in (result, hop.result))
        self._health.withheld_clicks += wanted - sent

    def _flush(self) -> None:
        if self._source and len((result := self.live.running().flush()).times):
            self._dispatch(result, self._source.signal_format, local_clock(), 0.0, ())

    def _take_markers(self, markers: list[Marker]) -> None:
        self._emit(*markers)
        self._markers.extend(markers)

    def _do_jobs(self) -> None:
        with suppress(queue.Empty):
            while True:
                job, future = self._jobs.get_nowait()
                if future.set_running_or_notify_cancel():
                    try:
                        future.set_result(job())
                    except StreamerError as error:
                        future.set_exception(error)
                self._reporter.soon()

    def _housekeep(self) -> None:
        self._do_jobs()
        if time.monotonic() >= self._next_look:
            settled = self._source and self._source.inlet.age_s > SETTLED_S
            self._next_look = time.monotonic() + (SETTLED_LOOK_S if settled else LOOK_S)
            for reader in self.side_readers:
                reader.look()
        if self._reporter.is_due(self._state):
            problems = {
                "link": self._connector.problem,
                "model": self.live.problem,
                "rate": self._source.rate_problem if self._source else None,
                "silent": "The stream is connected but sends nothing. Check the amplifier."
                if self._empty_pulls >= STALL_PULLS
                else None,
            }
            self._reporter.report(
                self._state, self._source, self.live.pipeline, self.paused, problems
            )

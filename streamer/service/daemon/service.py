"""The daemon: starts the engine and the outputs, and ends them in order."""

import asyncio
import gc
import logging
import threading
from collections.abc import Awaitable, Callable, Coroutine, Iterator
from concurrent.futures import Future
from contextlib import AsyncExitStack, closing, suppress
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from streamer.base.errors import StreamerError
from streamer.base.news import CallState
from streamer.base.settings.data_folder import DataFolder
from streamer.base.settings.store import SettingsStore
from streamer.base.system.event_loop import new_loop
from streamer.base.system.shutdown import on_signals
from streamer.base.system.threads import quick_thread_switches
from streamer.edges.boards.choice import check_flags
from streamer.edges.lsl.discovery import StreamResolver
from streamer.edges.lsl.side_streams import SideStreamReader
from streamer.edges.timebase.clock import now
from streamer.service.control import Control
from streamer.service.daemon.bugs import Bugs
from streamer.service.daemon.client_advice import advise_clients
from streamer.service.daemon.controller import Controller
from streamer.service.daemon.engine import Engine
from streamer.service.daemon.fixation import FixationGate
from streamer.service.daemon.gaze import GazeInput
from streamer.service.daemon.live_board import LiveBoard
from streamer.service.daemon.markers import MarkerIntake
from streamer.service.daemon.mirror import mirror_clean_stream
from streamer.service.daemon.recording_switch import RecordingSwitch
from streamer.service.daemon.standing import StandingFile
from streamer.service.loadout import Loadout
from streamer.service.outputs import bci2000, keypress, openvibe
from streamer.service.outputs.broker import Address, mqtt_mode, parse_address
from streamer.service.outputs.bus import Bus
from streamer.service.outputs.mqtt import MqttOutput
from streamer.service.outputs.payloads import Info, OutputStatus, Status
from streamer.service.outputs.recording import LiveRecording, prepare_folder
from streamer.service.plugin import Job, Plugin

log = logging.getLogger(__name__)

Companion = Callable[[Control], Coroutine[Any, Any, None]]
ENGINE_EXIT_S = 1.2
OUTPUT_EXIT_S = 1.0
RESTART_S = 2.0
LOOK_S = 0.1  # between looks for marker and gaze streams


class Daemon:
    """With `publish` off it only listens, as `record` and `calibrate` do."""

    def __init__(
        self,
        settings: SettingsStore,
        resolver: StreamResolver,
        loadout: Loadout | None = None,
        publish: bool = True,
    ) -> None:
        check_flags(settings.at_start)
        config = self._config = settings.config
        self._publish, self._bugs, self._bus, self._board = publish, Bugs(), Bus(), LiveBoard()
        self._mode = mqtt_mode(config) if publish else "off"
        self._broker: Address | None = parse_address(config) if self._mode == "external" else None
        self._press = keypress.make_presser(config.press) if config.press and publish else None
        if config.record:
            prepare_folder(config.record)
        self.recording = LiveRecording(config.record, config.name) if config.record else None
        self._standing = StandingFile(DataFolder(config).standing if publish else None)
        loadout = loadout or Loadout.named_in(config)
        engine = self.engine = Engine(config, loadout, resolver, self._emit, self._bugs, publish)
        engine.pause(self._standing.now.paused)
        switch = RecordingSwitch(self._bus, self.recording)
        parts = self._bus, self._bugs, self._board, switch, self._standing
        self._controller = Controller(
            settings, loadout, engine, resolver, parts, self._emit, self.stop
        )
        self.control: Control = self._controller
        self.plug(FixationGate(self.control))
        self._gaze = GazeInput(self.control, lambda *gaze: engine.plugin.take(*gaze))
        markers = MarkerIntake(config, publish, engine.timebase)
        self._side_streams = SideStreamReader(resolver, [markers, self._gaze])
        self._stopping = asyncio.Event()
        self._loop: asyncio.AbstractEventLoop | None = None
        self._failure: BaseException | None = None

    def plug(self, plugin: Plugin) -> None:
        """Call before it runs."""
        self.engine.plugin = plugin
        plugin.take(CallState(now(), bool(self._standing.now.call)))

    def run(self, *companions: Companion, seconds: float | None = None) -> None:
        """Serve until a signal, `stop()` or the time limit. Companions run alongside."""
        gc.freeze()  # a collection that walked every imported module would delay a window
        # BLAS threads would spin against the event loop, and our matrices are small.
        with (
            threadpool_limits(1),
            quick_thread_switches(),
            on_signals(self.stop),
            asyncio.Runner(loop_factory=new_loop) as runner,
        ):
            runner.run(self.serve(*companions, seconds=seconds))

    async def serve(self, *companions: Companion, seconds: float | None = None) -> None:
        """As `run`, in the caller's event loop."""
        with closing(self._standing), closing(self.engine.plugin), closing(self._side_streams):
            await self._serve(companions, seconds)
        if self._failure:
            raise self._failure

    def stop(self) -> None:
        """Safe from any thread or signal handler."""
        self.engine.stop.set()
        self._soon(self._stopping.set)

    def _emit(self, *messages: object) -> None:
        """Publish on the bus, from any thread."""
        self._soon(self._deliver, messages)

    async def _serve(self, companions: tuple[Companion, ...], seconds: float | None) -> None:
        self._loop = asyncio.get_running_loop()
        async with AsyncExitStack() as stack:
            if self._mode == "embedded":
                from streamer.service.outputs.embedded import embedded_broker

                self._broker = await stack.enter_async_context(embedded_broker())
            if self._publish:
                stack.push_async_callback(self._board.close)
                await self._board.follow(self._config)
            jobs = [*self._chores(), *self._outputs()]
            jobs += [(job.__qualname__, partial(job, self.control)) for job in companions]
            tasks = [asyncio.create_task(self._keep_running(*job)) for job in jobs]
            await asyncio.sleep(0)  # lets each of them subscribe
            if call := self._standing.now.call:
                log.warning("A call for attention has not been answered.")
                self._bus.publish(call)
            finished: Future[None] = Future()
            threading.Thread(
                target=self._run_engine, args=(finished,), name="engine", daemon=True
            ).start()
            with suppress(TimeoutError):
                await asyncio.wait_for(self._stopping.wait(), seconds)
            self.engine.stop.set()
            await asyncio.wait([asyncio.wrap_future(finished)], timeout=ENGINE_EXIT_S)
            for task in tasks:
                task.cancel()
            await self.control.stop_recording()
            await asyncio.wait(tasks, timeout=OUTPUT_EXIT_S)

    def _chores(self) -> Iterator[Job]:
        yield from self.engine.plugin.jobs()
        yield "Following the pointer", self._gaze.follow_system_pointer
        yield "Looking for markers and gaze", self._look_for_side_streams
        if outlets := self.engine.outlets:
            yield "Advising clients", partial(advise_clients, outlets, self._bus, self._config.name)

    def _outputs(self) -> Iterator[Job]:
        config, bus = self._config, self._bus
        if self._broker:
            yield "MQTT", MqttOutput(config, self._broker, bus, self.control.obey).run
        if self.recording:
            yield "Recording", partial(self.recording.run, bus.subscribe)
        if config.bci2000 and self._publish:
            yield (
                "BCI2000",
                partial(bci2000.send_states, bus, config.bci2000, config.bci2000_hold_s),
            )
        if config.bci2000_session and self._publish:
            yield "The BCI2000 session", partial(mirror_clean_stream, bus, config)
        if config.openvibe_tags and self._publish:
            yield "OpenViBE", partial(openvibe.send_tags, bus, config.openvibe_tags)
        if self._press:
            yield "Pressing a key", partial(keypress.send_presses, bus, self._press)

    async def _keep_running(self, name: str, job: Callable[[], Awaitable[None]]) -> None:
        """A bug restarts the job. A mistake, such as a port that is taken, ends the daemon."""
        while not self._stopping.is_set():
            try:
                return await job()
            except StreamerError as error:
                self._failure = self._failure or error
                return self.stop()
            except Exception as error:
                self._bugs.report(name, error)
            with suppress(TimeoutError):
                await asyncio.wait_for(self._stopping.wait(), RESTART_S)
        return None

    async def _look_for_side_streams(self) -> None:
        while True:
            await asyncio.to_thread(self._side_streams.look)
            await asyncio.sleep(LOOK_S if self.engine.is_settling else 10 * LOOK_S)

    def _run_engine(self, finished: Future[None]) -> None:
        try:
            self.engine.run()
        except BaseException as error:
            self._failure = error
        finally:
            finished.set_result(None)
            self.stop()

    def _deliver(self, messages: tuple[object, ...]) -> None:
        for message in messages:
            if isinstance(message, Status):
                self._controller.note(message := self._annotated(message))
            elif isinstance(message, Info):
                self.control.info = message
            self._bus.publish(message)

    def _annotated(self, status: Status) -> Status:
        outputs = {
            name: OutputStatus(state=queue.state, dropped=queue.dropped)
            for queue, name in self._bus.subscriptions.items()
            if name
        }
        plugin, board, gaze = self.engine.plugin, self._board, self.engine.plugin.gaze_state
        warnings = [
            *["This signal is simulated."] * bool(self.control.simulated or board.is_synthetic),
            *board.warnings,
            *status.warnings,
            *plugin.warnings,
            *self._standing.warnings,
            *self._gaze.warnings(gaze == "lost", status.state == "running"),
        ]
        calling = bool(self._standing.now.call)
        update = {"outputs": outputs, "calling": calling, "warnings": warnings, "gaze": gaze}
        return status.model_copy(update=update)

    def _soon(self, callback: Callable[..., object], *arguments: object) -> None:
        if self._loop:
            with suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(callback, *arguments)

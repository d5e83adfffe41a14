"""The daemon: starts the engine and the outputs, and ends them in order."""

import asyncio
import gc
import threading
import uuid
from collections.abc import Awaitable, Callable, Coroutine, Iterator
from concurrent.futures import Future
from contextlib import AsyncExitStack, closing, suppress
from functools import partial
from typing import Any

from threadpoolctl import threadpool_limits

from streamer.aid.keyboard.effects import Called, Recalibrate
from streamer.aid.keyboard.live import LiveTyping
from streamer.aid.keyboard.selections import announce_selections
from streamer.aid.keyboard.store import KeyboardStore
from streamer.aid.profiles.live import LiveProfile
from streamer.aid.profiles.setup import Setup
from streamer.aid.profiles.store import ProfileStore
from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.base.system.event_loop import new_loop
from streamer.base.system.shutdown import on_signals
from streamer.base.system.threads import quick_thread_switches
from streamer.edges.boards.choice import check_flags
from streamer.edges.lsl.discovery import StreamResolver
from streamer.edges.lsl.side_streams import SideStreamReader
from streamer.edges.spec import PipelineSpec
from streamer.edges.timebase.clock import unix_time
from streamer.service.daemon.bugs import Bugs
from streamer.service.daemon.client_advice import advise_clients
from streamer.service.daemon.control import Control
from streamer.service.daemon.engine import Engine
from streamer.service.daemon.gaze import GazeInput
from streamer.service.daemon.markers import MarkerIntake
from streamer.service.daemon.mirror import mirror_clean_stream
from streamer.service.daemon.recording import LiveRecording, prepare_folder
from streamer.service.outputs import bci2000, keypress, openvibe
from streamer.service.outputs.broker import Address, mqtt_mode, parse_address
from streamer.service.outputs.mqtt import MqttOutput
from streamer.service.outputs.payloads import Attention, OutputStatus, Status

Companion = Callable[[Control], Coroutine[Any, Any, None]]
Job = Callable[[], Awaitable[None]]
ENGINE_EXIT_S = 1.2
OUTPUT_EXIT_S = 1.0
RESTART_S = 2.0
LOOK_S = 0.1  # between looks for marker and gaze streams


class Daemon:
    """With `publish` off it only listens, as `record` and `calibrate` do."""

    def __init__(
        self,
        config: Config,
        resolver: StreamResolver,
        spec: PipelineSpec | None = None,
        publish: bool = True,
    ) -> None:
        check_flags(config)
        self._config, self._publish, self._bugs = config, publish, Bugs()
        self._mode = mqtt_mode(config) if publish else "off"
        self._broker: Address | None = parse_address(config) if self._mode == "external" else None
        self._press = keypress.make_presser(config.press) if config.press and publish else None
        if config.record:
            prepare_folder(config.record)
        self.recording = LiveRecording(config.record, config.name) if config.record else None
        profiles = ProfileStore(config)
        if publish and (config.web != "off" or config.profile):
            profile, is_picked = profiles.resume(config.profile)
            setup = Setup.of_profile(config, profile, is_picked, spec)
            keyboard = KeyboardStore(profile.path)
        else:
            setup, keyboard, is_picked = Setup.of_flags(config, spec), None, False
        typing_config = setup.config if publish else config.updated(web="off")
        typing = LiveTyping(typing_config, keyboard, self._emit, self._bugs)
        typing.is_needed |= is_picked
        self._gaze = GazeInput(setup.config, typing, self._emit)
        self.engine = Engine(setup, resolver, typing, self._emit, self._bugs, publish)
        markers = MarkerIntake(config, publish, self.engine.timebase)
        self._side_streams = SideStreamReader(resolver, [markers, self._gaze])
        person = LiveProfile(config, profiles, setup, (self.engine, typing, self._gaze), self._emit)
        self.control = Control(
            self.engine, typing, person, resolver, self.recording, self._bugs, self.stop
        )
        self._stopping = asyncio.Event()
        self._loop: asyncio.AbstractEventLoop | None = None
        self._failure: BaseException | None = None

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
        with closing(self.control.typing), closing(self._side_streams):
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
                stack.push_async_callback(self.control.profile.board.close)
                await self.control.profile.board.follow(self.control.config)
            jobs = [*self._chores(), *self._outputs()]
            jobs += [(job.__qualname__, partial(job, self.control)) for job in companions]
            tasks = [asyncio.create_task(self._keep_running(*job)) for job in jobs]
            await asyncio.sleep(0)  # lets each of them subscribe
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
            await self.control.recording.stop()
            await asyncio.wait(tasks, timeout=OUTPUT_EXIT_S)

    def _chores(self) -> Iterator[tuple[str, Job]]:
        yield "The keyboard's clock", self.control.typing.run
        if self._publish and self._config.web != "off":
            yield "The speller", self.control.speller.run
            bus, typing, name = self.control.bus, self.control.typing, self._config.name
            yield "Announcing selections", partial(announce_selections, bus, typing, name)
        yield "Recalibrating", self._recalibrate_when_asked
        yield "Following the pointer", self._gaze.follow_system_pointer
        yield "Looking for markers and gaze", self._look_for_side_streams
        if outlets := self.engine.outlets:
            bus, name = self.control.bus, self._config.name
            yield "Advising clients", partial(advise_clients, outlets, bus, name)

    def _outputs(self) -> Iterator[tuple[str, Job]]:
        config, bus = self._config, self.control.bus
        if self._broker:
            yield "MQTT", MqttOutput(config, self._broker, bus, self.control.obey).run
        if self.recording:
            yield "Recording", partial(self.recording.run, bus)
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

    async def _keep_running(self, name: str, job: Job) -> None:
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

    async def _recalibrate_when_asked(self) -> None:
        with self.control.bus.subscribe(Recalibrate) as requests:
            async for _ in requests:
                with suppress(StreamerError):  # with no EEG, the keyboard says so already
                    await self.control.recalibrate()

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
            match message:
                case Status():
                    message = self._annotated(message)
                case Called(t, calling):
                    message = Attention(
                        id=uuid.uuid4().hex,
                        calling=calling,
                        t=t,
                        unix_time=unix_time(t),
                        profile=self.control.profile.name,
                    )
            self.control.publish(message)

    def _annotated(self, status: Status) -> Status:
        outputs = {
            name: OutputStatus(state=queue.state, dropped=queue.dropped)
            for queue, name in self.control.bus.subscriptions.items()
            if name
        }
        profile, board = self.control.profile, self.control.profile.board
        simulated = ["This signal is simulated."] * bool(profile.simulated or board.is_synthetic)
        update = {
            "outputs": outputs,
            "calling": self.control.typing.view().calling,
            "warnings": [*simulated, *board.warnings, *status.warnings, *profile.setup.problems],
        }
        return self._gaze.annotate(status.model_copy(update=update))

    def _soon(self, callback: Callable[..., object], *arguments: object) -> None:
        if self._loop:
            with suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(callback, *arguments)

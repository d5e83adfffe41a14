"""The daemon: starts the engine and the outputs, and ends them in order."""

import asyncio
import gc
import logging
import threading
import time
from collections.abc import Awaitable, Callable, Coroutine, Iterator
from concurrent.futures import Future
from contextlib import AsyncExitStack, suppress
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits

from streamer.daemon.engine import Engine
from streamer.daemon.gaze import GazeInput
from streamer.daemon.mirror import mirror_clean_stream
from streamer.daemon.recording import LiveRecording, prepare_folder
from streamer.lsl.discovery import StreamResolver
from streamer.outputs import bci2000, keypress, openvibe
from streamer.outputs.broker import Address, mqtt_mode, parse_address
from streamer.outputs.bus import Bus
from streamer.outputs.mqtt import MqttOutput
from streamer.outputs.payloads import Command, Info, OutputStatus, Status
from streamer.pipeline.spec import PipelineSpec
from streamer.settings.config import Config
from streamer.system.event_loop import new_loop
from streamer.system.shutdown import on_signals

log = logging.getLogger(__name__)

T = TypeVar("T")
Companion = Callable[["Daemon"], Coroutine[Any, Any, None]]
ENGINE_EXIT_S = 1.2
OUTPUT_EXIT_S = 1.0


class Daemon:
    """With `publish` off it only listens, as `record` and `calibrate` do."""

    def __init__(
        self,
        config: Config,
        resolver: StreamResolver,
        spec: PipelineSpec | None = None,
        publish: bool = True,
    ) -> None:
        self.config, self.resolver = config, resolver
        self.bus = Bus()
        self.status = Status(state="waiting")
        self.info: Info | None = None
        self.status_time = time.monotonic()
        self._mode = mqtt_mode(config) if publish else "off"
        self.broker: Address | None = parse_address(config) if self._mode == "external" else None
        self._press = keypress.make_presser(config.press) if config.press and publish else None
        self._publish = publish
        if config.record:
            prepare_folder(config.record)
        self.recording = LiveRecording(config.record, config.name) if config.record else None
        self.engine = Engine(
            config, spec or PipelineSpec.load(config), resolver, self.emit, publish
        )
        self.gaze = GazeInput(config, resolver, self.engine)
        self._stopping = asyncio.Event()
        self._loop: asyncio.AbstractEventLoop | None = None
        self._failure: BaseException | None = None

    def run(self, *companions: Companion, seconds: float | None = None) -> None:
        """Serve until a signal, `stop()` or the time limit. Companions run alongside."""
        gc.freeze()  # a collection that walked every imported module would delay a window
        # BLAS threads would spin against the event loop, and our matrices are small.
        with (
            threadpool_limits(1),
            on_signals(self.stop),
            asyncio.Runner(loop_factory=new_loop) as runner,
        ):
            runner.run(self._serve(companions, seconds))
        if self._failure:
            raise self._failure

    def stop(self) -> None:
        """Safe from any thread or signal handler."""
        self.engine.stop.set()
        self._soon(self._stopping.set)

    def emit(self, *messages: object) -> None:
        """Publish on the bus, from any thread."""
        self._soon(self._deliver, messages)

    async def call(self, job: Callable[[], T]) -> T:
        """Run something on the engine's thread."""
        result: T = await asyncio.wrap_future(self.engine.submit(job))
        return result

    async def obey(self, command: Command) -> None:
        engine = self.engine
        match command.command:
            case "pause" | "resume":
                await self.call(lambda: setattr(engine, "paused", command.command == "pause"))
            case "recalibrate":
                await self.call(lambda: engine.live.running().recalibrate())
            case "sensitivity":
                await self.call(lambda: engine.live.retune(false_clicks_per_min=command.value))

    async def _serve(self, companions: tuple[Companion, ...], seconds: float | None) -> None:
        self._loop = asyncio.get_running_loop()
        async with AsyncExitStack() as stack:
            if self._mode == "embedded":
                from streamer.outputs.embedded import embedded_broker

                self.broker = await stack.enter_async_context(embedded_broker())
            tasks = [
                asyncio.create_task(self._shielded(name, job)) for name, job in self._outputs()
            ]
            tasks += [asyncio.create_task(self._essential(job(self))) for job in companions]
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
            if tasks:
                await asyncio.wait(tasks, timeout=OUTPUT_EXIT_S)

    def _outputs(self) -> Iterator[tuple[str, Awaitable[None]]]:
        config = self.config
        yield "pointer", self.gaze.follow_system_pointer()
        if self.broker:
            yield "MQTT", MqttOutput(config, self.broker, self.bus, self.obey).run()
        if self.recording:
            yield "recording", self.recording.run(self.bus)
        if config.bci2000 and self._publish:
            yield "BCI2000", bci2000.send_states(self.bus, config.bci2000, config.bci2000_hold_s)
        if config.bci2000_session and self._publish:
            yield "BCI2000 session", mirror_clean_stream(self.bus, config)
        if config.openvibe_tags and self._publish:
            yield "OpenViBE", openvibe.send_tags(self.bus, config.openvibe_tags)
        if self._press:
            yield "key press", keypress.send_presses(self.bus, self._press)

    async def _shielded(self, name: str, output: Awaitable[None]) -> None:
        try:
            await output
        except Exception:
            log.exception("The %s output has failed; the others carry on.", name)

    async def _essential(self, companion: Awaitable[None]) -> None:
        try:
            await companion
        except Exception as error:
            self._failure = self._failure or error
            self.stop()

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
                self.status = message = self._annotated(message)
                self.status_time = time.monotonic()
            elif isinstance(message, Info):
                self.info = message
            self.bus.publish(message)

    def _annotated(self, status: Status) -> Status:
        outputs = {
            name: OutputStatus(state=queue.state, dropped=queue.dropped)
            for queue, name in self.bus.subscriptions.items()
            if name
        }
        return self.gaze.annotate(status.model_copy(update={"outputs": outputs}))

    def _soon(self, callback: Callable[..., object], *arguments: object) -> None:
        if self._loop:
            with suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(callback, *arguments)

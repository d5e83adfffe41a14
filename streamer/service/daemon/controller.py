"""The service's `Control`, which is where its members are described."""

import asyncio
import uuid
from collections.abc import Callable
from typing import Any

from streamer.base.errors import StreamerError
from streamer.base.news import CallState
from streamer.base.settings.config import AMPLIFIER, Config
from streamer.base.settings.pipeline import Settings
from streamer.base.settings.store import Origin, SettingsStore
from streamer.core.cleaning.baseline import Baseline
from streamer.edges.boards.choice import wanted_stream
from streamer.edges.boards.keeper import BoardKeeper
from streamer.edges.lsl.discovery import StreamResolver
from streamer.edges.recordings.sidecars import GazePoint
from streamer.edges.spec import PipelineSpec
from streamer.edges.timebase.clock import now, unix_time
from streamer.service.daemon.bugs import Bugs
from streamer.service.daemon.engine import Engine
from streamer.service.daemon.live_board import LiveBoard
from streamer.service.daemon.recording_switch import RecordingSwitch
from streamer.service.daemon.standing import StandingFile
from streamer.service.loadout import Loadout
from streamer.service.outputs.bus import Bus
from streamer.service.outputs.payloads import Attention, Command, Info, Status


class Controller:
    def __init__(
        self,
        settings: SettingsStore,
        loadout: Loadout,
        engine: Engine,
        resolver: StreamResolver,
        parts: tuple[Bus, Bugs, LiveBoard, RecordingSwitch, StandingFile],
        publish_soon: Callable[..., None],
        stop: Callable[[], None],
    ) -> None:
        self.settings, self.loadout, self._engine = settings, loadout, engine
        bus, bugs, self._board, self._recording, self._standing = parts
        self.subscribe, self.publish, self.publish_soon = bus.subscribe, bus.publish, publish_soon
        self.survived, self.report_bug, self.stop = bugs.survived, bugs.report, stop
        self.streams, self.mark = resolver.streams, engine.timebase.add_own_marker
        self.start_recording, self.stop_recording = self._recording.start, self._recording.stop
        self.recording_view = self._recording.view
        self.status = Status(state="waiting", calling=bool(self._standing.now.call))
        self.info: Info | None = None
        self.simulated: str | None = None
        self._status_time, self._changing = now(), asyncio.Lock()

    def note(self, status: Status) -> None:
        self.status, self._status_time = status, now()

    @property
    def config(self) -> Config:
        return self.settings.config

    @property
    def status_age_s(self) -> float:
        return now() - self._status_time

    @property
    def model_problem(self) -> str | None:
        return self._engine.live.problem

    @property
    def is_tied(self) -> bool:
        return self._engine.is_tied

    @property
    def connected_uid(self) -> str | None:
        return self._engine.connected_uid

    @property
    def caller(self) -> str | None:
        return call.profile if (call := self._standing.now.call) else None

    @property
    def board(self) -> BoardKeeper | None:
        return self._board.keeper

    async def obey(self, command: Command) -> None:
        engine = self._engine
        match command.command:
            case "pause" | "resume":
                await engine.jobs.call(lambda: engine.pause(command.command == "pause"))
                self._standing.change(paused=command.command == "pause")
            case "recalibrate":
                await engine.jobs.call(engine.live.recalibrate)
            case "sensitivity":  # nothing keeps it, so the start's value must stay beneath it
                async with self.settings.changing:
                    await self._apply(false_clicks_per_min=command.value)
            case "answer":
                self.answer()

    async def change(self, **settings: Any) -> None:
        async with self.settings.changing:
            await self._apply(**settings)
            self.settings.forget(*settings)
            await self._engine.plugin.keep(settings)

    async def use(self, loadout: Loadout) -> None:
        async with self._changing:
            self.loadout = loadout
            await self._run()

    async def simulate(self, stream: str | None) -> None:
        async with self._changing:
            self.simulated, self._engine.stand_in = stream, stream or self._engine.stand_in
            await self._run()

    async def keep_baseline(self, baseline: Baseline) -> None:
        await self._engine.jobs.call(lambda: self._engine.live.keep_baseline(baseline))

    async def settings_to_train(self) -> Settings:
        if self.simulated:
            raise StreamerError("This signal is simulated. Stop the simulator on the dashboard.")
        engine = self._engine
        return await engine.jobs.call(lambda: engine.live.settings_to_train(self.config.channels))

    def beside_eeg(self, t: float) -> float:
        return t + self._engine.timebase.lead_s(now())

    def call(self, who: str | None = None) -> None:
        if not self._standing.now.call:
            self._tell(calling=True, who=who)

    def answer(self) -> None:
        if call := self._standing.now.call:
            self._tell(calling=False, who=call.profile)

    def record_gaze(self, t: float, x: float, y: float) -> None:
        if self._recording.is_on:
            self.publish_soon(GazePoint(t, x, y))

    def _tell(self, calling: bool, who: str | None) -> None:
        t = now()
        news = Attention(
            id=uuid.uuid4().hex, calling=calling, t=t, unix_time=unix_time(t), profile=who
        )
        self._standing.change(call=news if calling else None)
        self.status = self.status.model_copy(update={"calling": calling})
        self._engine.plugin.take(CallState(t, calling))
        self.publish(news)

    async def _apply(self, **settings: Any) -> None:
        async with self._changing:
            self.config.updated(**settings)  # refuses a bad value before anything has changed
            if chain := {k: v for k, v in settings.items() if k in Settings.model_fields}:
                await self._engine.retune(**chain)
            self.settings.update(Origin.CHANGED, **settings)
            if settings.keys() & set(AMPLIFIER):
                self.simulated = None
                await self._run()

    async def _run(self) -> None:
        config, loadout = self.config, self.loadout
        await self._board.follow(config)
        if self.simulated:
            plain = PipelineSpec(config.pipeline_settings().without("channels"))
            await self._engine.use(plain, None, self.simulated)
        else:
            await self._engine.use(
                loadout.spec(config), loadout.baseline_file, wanted_stream(config)
            )

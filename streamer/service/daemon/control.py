"""The one handle on a running daemon that the pages, MQTT and the terminal get."""

from collections.abc import Callable
from typing import Any

from streamer.aid.keyboard.events import SetDwell
from streamer.aid.keyboard.live import LiveTyping
from streamer.aid.profiles.live import LiveProfile
from streamer.aid.speller.live import LiveSpeller
from streamer.aid.speller.presenter import Presenter
from streamer.base.settings.config import Config
from streamer.base.settings.pipeline import Settings
from streamer.edges.lsl.discovery import StreamResolver
from streamer.edges.timebase.clock import now
from streamer.service.daemon.bugs import Bugs
from streamer.service.daemon.engine import Engine
from streamer.service.daemon.recording import LiveRecording
from streamer.service.daemon.recording_switch import RecordingSwitch
from streamer.service.outputs.bus import Bus
from streamer.service.outputs.payloads import Command, Info, Status


class Control:
    """Use it from the event loop. Whatever cannot be done raises `StreamerError`."""

    def __init__(
        self,
        engine: Engine,
        typing: LiveTyping,
        profile: LiveProfile,
        resolver: StreamResolver,
        recording: LiveRecording | None,
        bugs: Bugs,
        stop: Callable[[], None],
    ) -> None:
        self.typing, self.profile, self.resolver = typing, profile, resolver
        self.bugs, self.stop = bugs, stop
        self._engine, self._call = engine, engine.jobs.call
        self.bus = Bus()
        self.recording = RecordingSwitch(self.bus, typing, recording)
        self.presenter = Presenter(self.config.name, self.bus, engine.timebase)
        self.speller = LiveSpeller(self.bus, typing, profile, self.presenter, lambda: self.status)
        self.status = Status(state="waiting")
        self.info: Info | None = None
        self._status_time = now()

    @property
    def config(self) -> Config:
        """As it stands now: the flags, the profile and what pages have changed."""
        return self.profile.setup.config

    @property
    def is_tied(self) -> bool:
        """Whether several streams could be the EEG, and somebody must choose."""
        return self._engine.is_tied

    @property
    def connected_uid(self) -> str | None:
        return self._engine.connected_uid

    @property
    def status_age_s(self) -> float:
        return now() - self._status_time

    def publish(self, message: object) -> None:
        if isinstance(message, Status):
            self.status, self._status_time = message, now()
        elif isinstance(message, Info):
            self.info = message
        self.bus.publish(message)

    def beside_eeg(self, t: float) -> float:
        """Where something that happened at `t` lies among the published samples' times."""
        return t + self._engine.timebase.lead_s(now())

    async def obey(self, command: Command) -> None:
        match command.command:
            case "pause" | "resume":
                await self._call(lambda: self._engine.pause(command.command == "pause"))
            case "recalibrate":
                await self.recalibrate()
            case "sensitivity":
                await self.retune(false_clicks_per_min=command.value)

    async def recalibrate(self) -> None:
        await self._call(self._engine.live.recalibrate)

    async def retune(self, **changes: Any) -> None:
        await self._engine.retune(**changes)

    async def settings_to_train(self) -> Settings:
        """The running pipeline's, on the channels that have a signal."""
        self.profile.check_is_real()
        return await self._call(lambda: self._engine.live.settings_to_train(self.config.channels))

    def set_dwell(self, seconds: object) -> None:
        self.typing.send(SetDwell(now(), self.config.updated(dwell=seconds).dwell))
        self.profile.given = self.profile.given.without("dwell")

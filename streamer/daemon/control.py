"""The one handle on a running daemon that the pages, MQTT and the terminal get."""

from collections.abc import Callable
from typing import Any

from streamer.daemon.bugs import Bugs
from streamer.daemon.engine import Engine
from streamer.daemon.live_typing import LiveTyping
from streamer.decoding.model import Model
from streamer.outputs.bus import Bus
from streamer.outputs.payloads import Command, Info, Status
from streamer.settings.config import Config
from streamer.settings.pipeline import Settings
from streamer.timebase.clock import now
from streamer.typing_aid.events import SetDwell


class Control:
    """Use it from the event loop. Whatever cannot be done raises `StreamerError`."""

    def __init__(
        self,
        config: Config,
        engine: Engine,
        typing: LiveTyping,
        bugs: Bugs,
        stop: Callable[[], None],
    ) -> None:
        self.config, self.typing, self.bugs, self.stop = config, typing, bugs, stop
        self._engine, self._call = engine, engine.jobs.call
        self.bus = Bus()
        self.status = Status(state="waiting")
        self.info: Info | None = None
        self._status_time = now()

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
        await self._call(lambda: self._engine.live.retune(**changes))

    async def use_model(self, model: Model) -> None:
        await self._call(lambda: self._engine.use_model(model))

    async def settings_to_train(self) -> Settings:
        """The running pipeline's, on the channels that have a signal."""
        return await self._call(lambda: self._engine.live.settings_to_train(self.config.channels))

    def set_dwell(self, seconds: object) -> None:
        self.typing.send(SetDwell(now(), self.config.updated(dwell=seconds).dwell))

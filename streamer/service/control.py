"""What pages, outputs and a plugin can know of a running service, and can ask it to do."""

from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol

from streamer.base.events import PageMarker
from streamer.base.settings.config import Config
from streamer.base.settings.pipeline import Settings
from streamer.base.settings.store import SettingsStore
from streamer.core.cleaning.baseline import Baseline
from streamer.edges.boards.keeper import BoardKeeper
from streamer.edges.lsl.discovery import Found
from streamer.service.loadout import Loadout
from streamer.service.outputs.bus import Subscription
from streamer.service.outputs.payloads import Command, Info, Status


class Control(Protocol):
    """Call it from the event loop, unless a method says otherwise. It raises `StreamerError`."""

    settings: SettingsStore
    status: Status
    info: Info | None
    loadout: Loadout
    simulated: str | None  # the stream that stands in for the amplifier

    @property
    def config(self) -> Config: ...
    @property
    def status_age_s(self) -> float: ...
    @property
    def model_problem(self) -> str | None:
        """Why the model is switched off, if it does not fit the amplifier."""

    @property
    def is_tied(self) -> bool:
        """Whether several streams could be the EEG, and somebody must choose."""

    @property
    def connected_uid(self) -> str | None: ...
    @property
    def caller(self) -> str | None:
        """Whose call waits for an answer. The profile may have changed since."""

    @property
    def board(self) -> BoardKeeper | None: ...
    def streams(self) -> list[Found]: ...

    def subscribe(
        self, *kinds: type, name: str = "", size: int = 256
    ) -> AbstractContextManager[Subscription]: ...
    def publish(self, *messages: object) -> None: ...
    def publish_soon(self, *messages: object) -> None:
        """From any thread."""

    def survived(self, part: str) -> AbstractContextManager[None]:
        """Report a bug in this block, and carry on. From any thread."""

    def report_bug(self, part: str, error: Exception) -> str: ...
    def stop(self) -> None: ...

    async def obey(self, command: Command) -> None: ...
    async def change(self, **settings: Any) -> None:
        """Use these settings from now on, and let the plugin keep them."""

    async def use(self, loadout: Loadout) -> None:
        """Run with this, and with the settings as they are now."""

    async def simulate(self, stream: str | None) -> None:
        """No model runs on a simulator's signal, and it leaves no baseline."""

    async def keep_baseline(self, baseline: Baseline) -> None: ...
    async def settings_to_train(self) -> Settings:
        """The running pipeline's, on the channels that have a signal."""

    def beside_eeg(self, t: float) -> float:
        """Where something that happened at `t` lies among the published samples' times."""

    def mark(self, marker: PageMarker) -> None:
        """Give the decoder a marker whose time is beside the EEG."""

    def call(self, who: str | None = None) -> None:
        """Begin a call for attention, which lasts until `answer`."""

    def answer(self) -> None: ...

    def recording_view(self) -> dict[str, Any]: ...
    async def start_recording(self, folder: Path, name: str) -> None: ...
    async def stop_recording(self) -> None: ...
    def record_gaze(self, t: float, x: float, y: float) -> None:
        """From any thread. It is kept only while there is a recording."""

"""The aid's live parts, as the one plugin that the service sees."""

import asyncio
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any, Literal

from streamer.aid.keyboard.live import LiveTyping
from streamer.aid.keyboard.selections import announce_selections
from streamer.aid.keyboard.sending import Sender
from streamer.aid.lessons.session import GuidedTraining
from streamer.aid.profiles.live import LiveProfile, Seat
from streamer.aid.profiles.profile import KEPT_SETTINGS
from streamer.aid.speller.live import LiveSpeller
from streamer.aid.speller.presenter import Presenter
from streamer.base.settings.store import SettingsStore
from streamer.base.system.files import free_bytes
from streamer.edges.lsl.discovery import StreamResolver
from streamer.service.control import Control
from streamer.service.daemon.service import Daemon
from streamer.service.loadout import Loadout
from streamer.service.plugin import Job

LEAST_FREE_BYTES, DISK_LOOK_S = 20 * 2**20, 5.0
DISK_FULL = "The disk is full, so text and settings may not be saved. Free some space."


class Aid:
    def __init__(self, control: Control, seat: Seat) -> None:
        self.control, self.typing = control, LiveTyping(control, seat.profile.path)
        self.person, self.presenter = LiveProfile(control, self.typing, seat), Presenter(control)
        parts = control, self.typing, self.person, self.presenter
        self.speller, self.training = LiveSpeller(*parts), GuidedTraining(*parts)
        self.sender, self._disk = Sender(control, self.typing), ""
        self.take, self.gate_at, self.close = (
            self.typing.send,
            self.typing.gate_at,
            self.typing.close,
        )

    @property
    def is_needed(self) -> bool:
        return self.typing.is_needed or self.person.seat.is_picked

    @property
    def gaze_state(self) -> Literal["off", "tracking", "lost"]:
        return self.typing.gaze_state()

    @property
    def warnings(self) -> list[str]:
        return [*self.typing.problems, *self.notices]

    @property
    def notices(self) -> list[str]:
        """What every page must show, besides the problems of the keyboard's own text."""
        person = self.person
        notices = self._disk, person.card_problem, *person.notices, *person.seat.learned.problems
        return list(filter(None, notices))

    async def keep(self, changes: Mapping[str, Any]) -> None:
        await self.typing.follow(changes)
        try:
            if kept := {name: value for name, value in changes.items() if name in KEPT_SETTINGS}:
                await asyncio.to_thread(self.person.current.change, **kept)
        finally:
            self.person.announce()

    def jobs(self) -> Iterator[Job]:
        yield "The keyboard's clock", self.typing.run
        yield "Carrying out the keyboard's requests", self.typing.ask_the_service
        if self.control.config.web != "off":
            yield "The speller", self.speller.run
            yield "Sending keys", self.sender.run
            yield "Watching the disk", self._watch_disk
            yield "Lessons", self.training.watch_typing
            yield "Announcing selections", partial(announce_selections, self.control, self.typing)

    async def _watch_disk(self) -> None:
        while True:
            free = await asyncio.to_thread(free_bytes, self.person.store.folder.path)
            self._disk = DISK_FULL * (free < LEAST_FREE_BYTES and self.is_needed)
            await asyncio.sleep(DISK_LOOK_S)


def service_with_aid(
    settings: SettingsStore, resolver: StreamResolver, named: Loadout | None = None
) -> tuple[Daemon, Aid]:
    seat = Seat.resumed(settings, named)
    daemon = Daemon(settings, resolver, seat.learned.loadout(seat.named))
    daemon.plug(aid := Aid(daemon.control, seat))
    return daemon, aid

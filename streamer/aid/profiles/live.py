"""The person whom a running service serves, and changing them."""

import asyncio
from dataclasses import dataclass, replace
from typing import Any

from streamer.aid.keyboard.live import LiveTyping
from streamer.aid.profiles.learned import MODEL_KINDS, Learned
from streamer.aid.profiles.profile import EQUIPMENT, PERSONAL, Profile
from streamer.aid.profiles.store import ProfileStore, told_of_leftovers
from streamer.base.settings.store import SettingsStore
from streamer.base.system.files import make_private_folder
from streamer.core.decoding.model import Model
from streamer.service.control import Control
from streamer.service.loadout import Loadout

DELETED = (
    "The profile in use was deleted. The amplifier and the eye tracker stay. Pick or make a "
    "profile on the set-up page."
)


@dataclass(frozen=True)
class ProfileChanged:
    """Its name, settings or models have changed, or it is another person's."""


@dataclass(frozen=True)
class Seat:
    """Who is served. `named` is the model and baseline that the settings give."""

    profile: Profile
    is_picked: bool
    named: Loadout
    learned: Learned

    @classmethod
    def resumed(cls, settings: SettingsStore, named: Loadout | None = None) -> "Seat":
        profile, is_picked = ProfileStore(settings.config).resume(settings.config.profile)
        settings.use_profile(profile.settings_under(settings.at_start))
        named = named or Loadout.named_in(settings.config)
        return cls(profile, is_picked, named, Learned(profile if is_picked else None))


class LiveProfile:
    """Use it from the event loop."""

    def __init__(self, control: Control, typing: LiveTyping, seat: Seat) -> None:
        self._control, self._typing, self.seat = control, typing, seat
        self.store = ProfileStore(control.config)
        self._changing = control.settings.changing
        self.notices: list[str] = []
        self.announce()

    @property
    def current(self) -> Profile:
        return self.seat.profile

    @property
    def uses_own_click_model(self) -> bool:
        """Any other may be another person's, whose typing must not teach this profile."""
        model, named = self._control.loadout.model, self._control.config.model
        is_named = named and named.resolve() == self.current.model("click").resolve()
        is_own = is_named or model is self.seat.learned.models.get("click")
        return bool(model and model.kind == "click" and is_own)

    async def switch(self, profile: Profile) -> None:
        async with self._changing:
            if profile != self.current:
                await self._typing.check_is_saved()
            await asyncio.to_thread(self.store.pick, profile)
            await self._serve(profile, is_picked=True, is_another=profile != self.current)

    async def create(self, name: str) -> None:
        """The new person takes over the amplifier and the eye tracker."""
        await self._typing.check_is_saved()
        await self.switch(await asyncio.to_thread(self.store.create, name, **self._equipment))

    async def rename(self, profile: Profile, name: str) -> None:
        async with self._changing:
            await asyncio.to_thread(self.store.rename, profile, name)
            self.announce()

    async def delete(self, profile: Profile) -> None:
        """Deleting the one in use leaves the first, not yet picked, with the same equipment."""
        async with self._changing:
            if is_current := profile == self.current:
                await self._typing.stop_saving()
            equipment, notices = self._equipment, []
            try:
                if left := await asyncio.to_thread(self.store.delete, profile):
                    notices.append(told_of_leftovers(left))
                if is_current and equipment:
                    await asyncio.to_thread(self.store.first.change, **equipment)
            finally:
                if is_current:
                    await self._serve(self.store.first, is_picked=False, is_another=True)
                self.notices = [DELETED] * is_current + notices
                self.announce()

    async def adopt(self, model: Model) -> None:
        """Keep a lesson's model, and use it. That picks the profile: the person is here."""
        async with self._changing:
            profile, control = self.current, self._control
            control.settings.forget("model", "baseline")
            await asyncio.to_thread(make_private_folder, profile.path)
            await asyncio.to_thread(model.save, profile.model(model.kind), overwrite=True)
            await asyncio.to_thread(self.store.pick, profile)
            named = Loadout(baseline_file=control.config.save_baseline)
            self.seat = Seat(profile, True, named, await asyncio.to_thread(Learned, profile))
            loadout = self.seat.learned.loadout(named, model.kind)
            await control.use(replace(loadout, baseline=model.baseline))
            if model.kind == "click":  # its rest is newer than any that was kept
                await control.keep_baseline(model.baseline)
            self.announce()

    async def prefer(self, kind: str) -> None:
        """Run the person's model of this kind, if they have one."""
        if self._other_loadout(kind):
            async with self._changing:
                if loadout := self._other_loadout(kind):
                    await self._control.use(loadout)

    def announce(self) -> None:
        is_somebodys = self.seat.is_picked or not self.current.is_blank
        self.name = self._typing.caller = self.current.name if is_somebodys else None
        self.card_problem = self.current.problem or self.store.problem
        self._control.publish(ProfileChanged())

    @property
    def _equipment(self) -> dict[str, Any]:
        return {name: value for name, value in self.current.settings.items() if name in EQUIPMENT}

    def _other_loadout(self, kind: str) -> Loadout | None:
        running, other = (
            self._control.loadout.model,
            self.seat.learned.loadout(self.seat.named, kind),
        )
        may_change = not running or (running.kind != kind and running.kind in MODEL_KINDS)
        return other if may_change and other.model else None

    async def _serve(self, profile: Profile, is_picked: bool, is_another: bool) -> None:
        settings, named = self._control.settings, Loadout() if is_another else self.seat.named
        learned = await asyncio.to_thread(Learned, profile if is_picked else None)
        self.seat, self.notices = Seat(profile, is_picked, named, learned), []
        if is_another:
            settings.forget(*PERSONAL)
            settings.use_profile(await asyncio.to_thread(profile.settings_under, settings.at_start))
            await self._typing.serve(profile.path)
        await self._control.use(learned.loadout(named))
        self.announce()

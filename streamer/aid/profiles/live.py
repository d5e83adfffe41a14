"""The person whom a running daemon serves: changing them, and keeping what pages change."""

import asyncio
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from streamer.aid.keyboard.live import LiveTyping
from streamer.aid.keyboard.store import KeyboardStore
from streamer.aid.profiles.profile import AMPLIFIER, EQUIPMENT, Profile, checked_settings
from streamer.aid.profiles.setup import MODEL_KINDS, Setup
from streamer.aid.profiles.store import ProfileStore
from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.base.settings.pipeline import Settings
from streamer.base.system.files import make_private_folder
from streamer.core.decoding.model import Model
from streamer.edges.boards.choice import wanted_stream
from streamer.edges.spec import PipelineSpec
from streamer.service.daemon.engine import Engine
from streamer.service.daemon.gaze import GazeInput
from streamer.service.daemon.live_board import LiveBoard

PERSONAL_FLAGS = ("model", "baseline", "save_baseline", "dwell", "profile")


@dataclass(frozen=True)
class ProfileChanged:
    """Its name, settings or models have changed, or it is another person's."""


class LiveProfile:
    """Use it from the event loop. `given` is the flags, less those that a page has overruled."""

    def __init__(
        self,
        given: Config,
        store: ProfileStore,
        setup: Setup,
        parts: tuple[Engine, LiveTyping, GazeInput],
        emit: Callable[..., None],
    ) -> None:
        self.given, self.store, self.setup, self._emit = given, store, setup, emit
        self._engine, self._typing, self._gaze = parts
        self.current, self.is_picked = store.resume()
        self.board = LiveBoard()
        self.name = self._shown_name()
        self.simulated: str | None = None  # the stream that stands in for the amplifier
        self._changing = asyncio.Lock()

    @property
    def uses_own_click_model(self) -> bool:
        """Any other may be another person's, whose typing must not teach this profile."""
        model, named = self.setup.spec.model, self.given.model
        is_named = named and named.resolve() == self.current.model("click").resolve()
        is_own = is_named or model is self.setup.models.get("click")
        return bool(model and model.kind == "click" and is_own)

    async def switch(self, profile: Profile) -> None:
        async with self._changing:
            await asyncio.to_thread(self.store.pick, profile)
            await self._serve(profile, is_picked=True)

    async def create(self, name: str) -> None:
        """The new person takes over the amplifier and the eye tracker."""
        equipment = {k: v for k, v in self.current.settings.items() if k in EQUIPMENT}
        await self.switch(await asyncio.to_thread(self.store.create, name, **equipment))

    async def rename(self, profile: Profile, name: str) -> None:
        async with self._changing:
            await asyncio.to_thread(self.store.rename, profile, name)
            self._announce()

    async def delete(self, profile: Profile) -> None:
        """Deleting the one in use leaves the first, not yet picked."""
        async with self._changing:
            if is_current := profile == self.current:
                await self._typing.stop_saving()
            try:
                await asyncio.to_thread(self.store.delete, profile)
            finally:
                if is_current:
                    await self._serve(self.store.first, is_picked=False, afresh=True)
                self._announce()

    async def change(self, **settings: Any) -> None:
        """Use these settings from now on, and keep them."""
        settings = checked_settings(**settings)
        async with self._changing:
            config, spec = self.setup.config.updated(**settings), self.setup.spec
            if chain := {k: v for k, v in settings.items() if k in Settings.model_fields}:
                await self._engine.retune(**chain)
                spec = replace(spec, settings=spec.settings.updated(**chain))
            self.given = self.given.without(*settings)
            self.setup = replace(self.setup, config=config, spec=spec)
            if settings.keys() & set(AMPLIFIER):
                self.simulated = None
                await self._run_setup()
            await self._typing.follow(config)
            self._gaze.follow(config)
            self._announce()
            await asyncio.to_thread(self.current.change, **settings)

    async def adopt(self, model: Model) -> None:
        """Keep a lesson's model, and use it. That picks the profile: the person is here."""
        async with self._changing:
            profile, self.given = self.current, self.given.without("model", "baseline")
            await asyncio.to_thread(make_private_folder, profile.path)
            await asyncio.to_thread(model.save, profile.model(model.kind), overwrite=True)
            await asyncio.to_thread(self.store.pick, profile)
            setup = await asyncio.to_thread(Setup.of_profile, self.given, profile, True)
            spec = replace(setup.spec_for(model.kind) or setup.spec, baseline=model.baseline)
            self.setup = replace(setup, spec=spec)
            self.is_picked = True
            await self._run_setup()
            if model.kind == "click":  # its rest is newer than any that was kept
                await self._engine.jobs.call(
                    lambda: self._engine.live.keep_baseline(model.baseline)
                )
            self._announce()

    async def prefer(self, kind: str) -> None:
        """Run the person's model of this kind, if they have one."""
        if self._other_spec(kind):
            async with self._changing:
                if spec := self._other_spec(kind):
                    self.setup = replace(self.setup, spec=spec)
                    await self._run_setup()

    def _other_spec(self, kind: str) -> PipelineSpec | None:
        model = self.setup.spec.model
        may_change = not model or (model.kind != kind and model.kind in MODEL_KINDS)
        return self.setup.spec_for(kind) if may_change else None

    @property
    def model_problem(self) -> str | None:
        """Why the model is switched off, if it does not fit the amplifier."""
        return self._engine.live.problem

    async def simulate(self, stream: str | None) -> None:
        """A simulator's signal meets none of the person's models, and leaves no baseline."""
        async with self._changing:
            self.simulated, self._engine.stand_in = stream, stream or self._engine.stand_in
            await self._run_setup()
            self._announce()

    def check_is_real(self) -> None:
        if self.simulated:
            raise StreamerError("This signal is simulated. Stop the simulator on the dashboard.")

    async def _serve(self, profile: Profile, is_picked: bool, afresh: bool = False) -> None:
        is_another = afresh or profile != self.current
        given = self.given.without(*PERSONAL_FLAGS) if is_another else self.given
        named = None if is_another else self.setup.named
        self.setup = await asyncio.to_thread(Setup.of_profile, given, profile, is_picked, named)
        self.given, self.current, self.is_picked = given, profile, is_picked
        if is_another:
            await self._typing.serve(KeyboardStore(profile.path), self.setup.config)
        self._gaze.follow(self.setup.config)
        await self._run_setup()
        self._announce()

    async def _run_setup(self) -> None:
        self._typing.is_needed, setup = True, self.setup
        spec, baseline_file, stream = setup.spec, setup.baseline_file, wanted_stream(setup.config)
        await self.board.follow(setup.config)
        if self.simulated:
            plain = setup.config.pipeline_settings().without("channels")
            spec, baseline_file, stream = PipelineSpec(plain), None, self.simulated
        await self._engine.use(spec, baseline_file, stream)

    def _shown_name(self) -> str | None:
        return self.current.name if self.is_picked or not self.current.is_blank else None

    def _announce(self) -> None:
        self.name = self._shown_name()
        self._emit(ProfileChanged())

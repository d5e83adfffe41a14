"""What the set-up's buttons do. No path, command or host ever comes from a page."""

import asyncio
from collections.abc import Callable
from contextlib import AbstractContextManager, ExitStack
from itertools import chain
from typing import Any, TypeAlias

from streamer.aid.autostart.at_login import AtLogin
from streamer.aid.autostart.browser import find_browser
from streamer.aid.checks import check_language
from streamer.aid.keyboard.events import AcceptFlashes
from streamer.aid.pages.messages import SetupRequest
from streamer.aid.pages.setup_view import offered_ports, offered_streams
from streamer.aid.plugin import Aid
from streamer.aid.profiles.profile import checked_settings
from streamer.base.errors import StreamerError
from streamer.base.settings.config import AMPLIFIER
from streamer.edges.boards.catalogue import BOARDS
from streamer.edges.sources.choice import way_to_name
from streamer.edges.timebase.clock import now
from streamer.service.doctor.finding import Finding
from streamer.service.doctor.running import check_running

Simulator: TypeAlias = Callable[[], AbstractContextManager[str]]  # yields its stream's name


class SetupActions:
    """One for all pages. The demo has no `simulator`, and must not be started at log-in."""

    def __init__(self, aid: Aid, simulator: Simulator | None) -> None:
        self._control, self._person, self._training = aid.control, aid.person, aid.training
        self._typing, self._sender = aid.typing, aid.sender
        self._simulator, self._simulating = simulator, ExitStack()
        self._findings: list[Finding] = []
        self._examining: asyncio.Task[None] | None = None
        self._started: list[object] = []  # processes that outlive us
        self._acting = asyncio.Lock()

    def view(self) -> dict[str, Any]:
        return {
            "demo": not self._simulator,
            "recording": self._control.recording_view(),
            "findings": [finding._asdict() for finding in self._findings],
            "examining": bool(self._examining and not self._examining.done()),
        }

    def question(self, request: SetupRequest) -> str:
        """What to ask first, if the request would end a lesson or a recording."""
        is_current = request.target == self._person.current.id
        leaves = {"create": True, "pick": not is_current, "delete": is_current}
        recording = self._control.recording_view()
        ended = ["the lesson"] * self._training.is_busy
        ended += ["the recording"] * (recording["on"] and not recording["fixed"])
        asks = leaves.get(request.action) and ended and not request.sure
        return f"That ends {' and '.join(ended)}. Go on?" if asks else ""

    async def do(self, request: SetupRequest, local: bool) -> None:
        if request.action in ("autostart", "quit", "sending") and not local:
            raise StreamerError("That can be done only on the computer that runs streamer.")
        async with self._acting:
            # A page that closes meanwhile must not leave the change half made.
            await asyncio.shield(self._do(request))

    def close(self) -> None:
        self._simulating.close()

    async def _do(self, request: SetupRequest) -> None:
        match request.action:
            case "pick" | "create" | "rename" | "delete":
                await self._manage_profile(request)
            case "amplifier" | "tracker" | "board":
                await self._choose_equipment(request)
            case "language" | "voice":
                await self._change(**{request.action: request.text or None})
            case "simulate":
                await self._simulate(request.on)
            case "record":
                await self._record(request.on)
            case "autostart" | "sending":
                switch = self._sender.allow if request.action == "sending" else self._set_autostart
                await asyncio.to_thread(switch, request.on)
            case "examine" if not self.view()["examining"]:
                self._examining = asyncio.create_task(self._examine())
            case "accept_flashes":
                self._typing.send(AcceptFlashes(now()))
            case "quit":
                self._control.stop()

    async def _change(self, **settings: Any) -> None:
        await self._control.change(**checked_settings(**settings))

    async def _manage_profile(self, request: SetupRequest) -> None:
        person, store = self._person, self._person.store
        if request.action == "create":
            await asyncio.to_thread(store.checked_name, request.text)
            await self._typing.check_is_saved()
            await self._leave_person()
            return await person.create(request.text)
        profile = await asyncio.to_thread(store.with_id, request.target)
        if request.action == "rename":
            return await person.rename(profile, request.text)
        if request.action == "pick" and profile != person.current:
            await self._typing.check_is_saved()
        if (profile == person.current) == (request.action == "delete"):
            await self._leave_person()
        return await (person.switch if request.action == "pick" else person.delete)(profile)

    async def _leave_person(self) -> None:
        await self._training.forget_person()
        await self._control.stop_recording()
        self._findings = []

    async def _choose_equipment(self, request: SetupRequest) -> None:
        role = request.action
        if role == "tracker":
            await self._change(gaze=await self._stream_name(role, request.target))
        else:
            if role == "board":
                chosen = await self._board_settings(request)
            else:
                chosen = {"stream": await self._stream_name(role, request.target)}
            await self._change(**dict.fromkeys(AMPLIFIER) | chosen)
            await asyncio.to_thread(self._simulating.close)
        self._findings = []

    async def _board_settings(self, request: SetupRequest) -> dict[str, str | None]:
        if not (board := BOARDS.get(request.target)):
            raise StreamerError("Choose a board from the list.")
        ports = await asyncio.to_thread(offered_ports, self._control)
        if board.has_port and request.port not in ports:
            raise StreamerError("That port is not there. Plug in the dongle, and choose again.")
        return {
            "board": request.target,
            "board_port": request.port if board.has_port else None,
            "board_address": request.text if board.address and request.text else None,
        }

    async def _stream_name(self, role: str, uid: str) -> str | None:
        offered = (await asyncio.to_thread(offered_streams, self._control))[role == "tracker"]
        streams, name = {found.uid: found.description for found in offered}, None
        if uid and uid not in streams:
            raise StreamerError("That stream has gone. Start its app, and choose again.")
        if uid and not (name := way_to_name(streams[uid], list(streams.values()))):
            raise StreamerError(
                "Two streams have the same name, computer and source id, so neither could be "
                "found again. Stop one, or rename it in its app."
            )
        return name

    async def _simulate(self, on: bool) -> None:
        if not self._simulator:
            raise StreamerError("The demo is simulated already.")
        if on == bool(self._control.simulated):
            return
        await self._training.cancel()
        await self._control.stop_recording()
        if on:
            stream = await asyncio.to_thread(self._simulating.enter_context, self._simulator())
            await self._control.simulate(stream)
        else:
            await self._control.simulate(None)
            await asyncio.to_thread(self._simulating.close)

    async def _record(self, on: bool) -> None:
        name = self._control.config.name
        if on:
            name = "simulated" if self._control.simulated else name
            await self._control.start_recording(self._person.current.recordings, name)
        else:
            await self._control.stop_recording()

    def _set_autostart(self, on: bool) -> None:
        if not self._simulator:
            raise StreamerError("The demo cannot start at log-in. Start with `streamer run`.")
        at_login = AtLogin(self._control.settings.at_start.without("profile"))
        if on:
            find_browser(self._control.config.browser)
            at_login.switch_on()
            self._started.append(at_login.start_now())
        else:
            at_login.switch_off()

    async def _examine(self) -> None:
        with self._control.survived("Checking the set-up"):
            problems = (
                Finding("FAIL", "profile", text) for text in self._person.seat.learned.problems
            )
            checks = chain(
                check_running(self._control), problems, check_language(self._control.config)
            )
            self._findings = await asyncio.to_thread(list, checks)

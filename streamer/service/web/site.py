"""The HTTP server and its routes."""

import asyncio
import logging
import socket
import uuid
from collections.abc import Awaitable, Callable
from importlib.resources import files

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST

from streamer.aid.lessons.session import GuidedTraining
from streamer.aid.pages.carer_page import CarerPage
from streamer.aid.pages.gaze_page import GazePage
from streamer.aid.pages.keyboard_page import KeyboardPage, StandIn
from streamer.aid.pages.setup_actions import SetupActions, Simulator
from streamer.aid.pages.speller_page import SpellerPage
from streamer.aid.pages.training_page import TrainingPage
from streamer.aid.pages.transfer import Transfer
from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.base.settings.web_access import is_loopback
from streamer.service.daemon.control import Control
from streamer.service.web.connection import Connection
from streamer.service.web.dashboard_page import DashboardPage
from streamer.service.web.guard import HEADERS, Guard
from streamer.service.web.metrics import Metrics
from streamer.service.web.page import Page

log = logging.getLogger(__name__)

PAGES = {
    "/": "dashboard",
    "/keyboard": "keyboard",
    "/train": "train",
    "/setup": "setup",
    "/gaze": "gaze",
    "/speller": "speller",
}
_FILES = {
    file.name: file
    for package in ("streamer.service.web", "streamer.aid.pages")
    for file in files(package).joinpath("static").iterdir()
}
MAX_CONNECTIONS = 32
HUNG_S = 10.0  # the engine reports once a second
# Not `mimetypes`: Windows can have .js registered as plain text, which browsers refuse to run.
_TYPES = {"html": "text/html", "js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}


class Site:
    """Without a `simulator` it serves the demo. `announce` is told the pages' address."""

    def __init__(
        self,
        control: Control,
        simulator: Simulator | None = None,
        announce: Callable[[str], None] = lambda address: None,
    ) -> None:
        self._control, self._announce = control, announce
        self.training = GuidedTraining(control)
        self.stand_in: StandIn | None = None
        self._actions = SetupActions(control, self.training, simulator)
        self._guard, self._metrics = Guard(control.config), Metrics(control)
        self._connections = 0
        self.companions = (self._serve, self.training.watch_typing)  # to run beside the daemon

    async def _serve(self, control: Control) -> None:
        config = control.config
        if config.web == "off":
            return
        runner = web.AppRunner(self._app(), access_log=None, shutdown_timeout=0.1)
        await runner.setup()
        try:
            listener = _listen(config, config.web)
            await web.SockSite(runner, listener).start()
            address = f"http://{_reachable(config.web_host)}:{listener.getsockname()[1]}"
            await asyncio.to_thread(self._announce, address)
            log.info("Dashboard at %s, with /setup, /train, /keyboard and /speller.", address)
            await self._metrics.run()
        finally:
            await self.training.cancel()
            await runner.cleanup()
            self._actions.close()

    def _app(self) -> web.Application:
        app = web.Application(middlewares=[self._guard.check], client_max_size=1024)
        app.on_response_prepare.append(_add_headers)
        for path, page in PAGES.items():
            app.router.add_get(path, _static(f"{page}.html"))
        for name in _FILES:
            app.router.add_get(f"/static/{name}", _static(name))
        app.router.add_get(f"/ws/{{page:{'|'.join(PAGES.values())}}}", self._socket)
        transfer = Transfer(self._control.profile.store)
        app.router.add_get("/profiles/{id}", transfer.download, allow_head=False)
        app.router.add_post("/profiles", transfer.upload)
        app.router.add_get("/type", self._resume_typing)
        app.router.add_get("/healthz", self._health)
        app.router.add_get("/metrics", self._render_metrics)
        return app

    async def _resume_typing(self, request: web.Request) -> web.Response:
        raise web.HTTPSeeOther("/speller" if self._control.typing.spells else "/keyboard")

    async def _socket(self, request: web.Request) -> web.StreamResponse:
        if self._connections >= MAX_CONNECTIONS:
            raise web.HTTPServiceUnavailable(text="Too many pages are open. Close some.")
        self._connections += 1
        try:
            return await Connection(self._page_for(request), self._control).serve(request)
        finally:
            self._connections -= 1

    def _page_for(self, request: web.Request) -> Page:
        local = is_loopback(request.remote or "")
        common = self._control, self._actions, local
        match request.match_info["page"]:
            case "keyboard" | "speller" as name:
                window = request.query.get("window", "")[:64] or uuid.uuid4().hex
                kind = SpellerPage if name == "speller" else KeyboardPage
                return kind(self._control, window, local, self.stand_in)
            case "train":
                return TrainingPage(*common, self.training)
            case "gaze":
                return GazePage(*common)
            case "setup":
                return CarerPage(*common)
        return DashboardPage(*common)

    async def _health(self, request: web.Request) -> web.Response:
        """Healthy means alive: a restart would not bring an absent amplifier back."""
        alive = self._control.status_age_s < HUNG_S
        ready = self._control.status.state == "running"
        ok = alive and (ready or "ready" not in request.query)
        body = {"ok": ok, "state": self._control.status.state}
        pages = {"pages": self._connections} if "pages" in request.query else {}
        return web.json_response(body | pages, status=200 if ok else 503)

    async def _render_metrics(self, request: web.Request) -> web.Response:
        return web.Response(
            body=self._metrics.render(), headers={"Content-Type": CONTENT_TYPE_LATEST}
        )


def _reachable(host: str) -> str:
    """Windows cannot connect to the address that means all of them."""
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"[{host}]" if ":" in host else host


def _listen(config: Config, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in config.web_host else socket.AF_INET
    try:
        return socket.create_server((config.web_host, port), family=family)
    except OSError as error:
        if port and "web" not in config.given():
            log.warning("Port %d is taken, so the pages use a free one.", port)
            return _listen(config, 0)
        raise StreamerError(
            f"Cannot serve the pages on {config.web_host}, port {port}: {error.strerror}. "
            "Choose another port with --web, or pass --web off."
        ) from None


def _static(name: str) -> Callable[[web.Request], Awaitable[web.Response]]:
    body = _FILES[name].read_bytes()
    kind = _TYPES.get(name.rpartition(".")[2], "application/octet-stream")

    async def send(request: web.Request) -> web.Response:
        return web.Response(body=body, content_type=kind, charset="utf-8")

    return send


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(HEADERS)

"""The HTTP server and its routes."""

import logging
import socket
import uuid
from collections.abc import Awaitable, Callable
from importlib.resources import files

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST

from streamer.common.errors import StreamerError
from streamer.daemon.control import Control
from streamer.guided.session import GuidedTraining
from streamer.settings.config import Config
from streamer.web.connection import Connection
from streamer.web.dashboard_page import DashboardPage
from streamer.web.guard import HEADERS, Guard, is_loopback
from streamer.web.keyboard_page import KeyboardPage, StandIn
from streamer.web.metrics import Metrics
from streamer.web.page import Page
from streamer.web.training_page import TrainingPage

log = logging.getLogger(__name__)

PAGES = {"/": "dashboard", "/keyboard": "keyboard", "/train": "train"}
MAX_CONNECTIONS = 32
HUNG_S = 10.0  # the engine reports once a second
# Not `mimetypes`: Windows can have .js registered as plain text, which browsers refuse to run.
_TYPES = {"html": "text/html", "js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}


class Site:
    def __init__(
        self, control: Control, training: GuidedTraining, stand_in: StandIn | None = None
    ) -> None:
        self._control, self._training, self._stand_in = control, training, stand_in
        self._guard, self._metrics = Guard(control.config), Metrics(control)
        self._connections = 0

    async def serve(self, control: Control) -> None:
        """A companion of the daemon."""
        config = control.config
        if config.web == "off":
            return
        runner = web.AppRunner(self._app(), access_log=None, shutdown_timeout=0.1)
        await runner.setup()
        try:
            listener = _listen(config, config.web)
            await web.SockSite(runner, listener).start()
            host = f"[{config.web_host}]" if ":" in config.web_host else config.web_host
            port = listener.getsockname()[1]
            log.info("Dashboard at http://%s:%d, with /train and /keyboard.", host, port)
            await self._metrics.run()
        finally:
            await self._training.cancel()
            await runner.cleanup()

    def _app(self) -> web.Application:
        app = web.Application(middlewares=[self._guard.check], client_max_size=1024)
        app.on_response_prepare.append(_add_headers)
        for path, page in PAGES.items():
            app.router.add_get(path, _static(f"{page}.html"))
        for file in files("streamer.web").joinpath("static").iterdir():
            app.router.add_get(f"/static/{file.name}", _static(file.name))
        app.router.add_get("/ws/{page:dashboard|keyboard|train}", self._socket)
        app.router.add_get("/healthz", self._health)
        app.router.add_get("/metrics", self._render_metrics)
        return app

    async def _socket(self, request: web.Request) -> web.StreamResponse:
        if self._connections >= MAX_CONNECTIONS:
            raise web.HTTPServiceUnavailable(text="Too many pages are open. Close some.")
        self._connections += 1
        try:
            return await Connection(self._page_for(request), self._control).serve(request)
        finally:
            self._connections -= 1

    def _page_for(self, request: web.Request) -> Page:
        match request.match_info["page"]:
            case "keyboard":
                window = request.query.get("window", "")[:64] or uuid.uuid4().hex
                local = is_loopback(request.remote or "")
                return KeyboardPage(self._control, window, local, self._stand_in)
            case "train":
                return TrainingPage(self._control, self._training)
        return DashboardPage(self._control)

    async def _health(self, request: web.Request) -> web.Response:
        """Healthy means alive: a restart would not bring an absent amplifier back."""
        alive = self._control.status_age_s < HUNG_S
        ready = self._control.status.state == "running"
        ok = alive and (ready or "ready" not in request.query)
        return web.json_response(
            {"ok": ok, "state": self._control.status.state}, status=200 if ok else 503
        )

    async def _render_metrics(self, request: web.Request) -> web.Response:
        return web.Response(
            body=self._metrics.render(), headers={"Content-Type": CONTENT_TYPE_LATEST}
        )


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
    body = files("streamer.web").joinpath("static", name).read_bytes()
    kind = _TYPES.get(name.rpartition(".")[2], "application/octet-stream")

    async def send(request: web.Request) -> web.Response:
        return web.Response(body=body, content_type=kind, charset="utf-8")

    return send


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(HEADERS)

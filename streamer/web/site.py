"""The HTTP server and its routes."""

import asyncio
import logging
import socket
import time
from collections.abc import Awaitable, Callable
from importlib.resources import files

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST

from streamer.common.errors import StreamerError
from streamer.daemon.service import Daemon
from streamer.settings.config import Config
from streamer.typing_aid.language import predictor_for
from streamer.typing_aid.store import Storage
from streamer.web.client import Client, Visitor
from streamer.web.coach import GuidedTraining
from streamer.web.desk import Desk
from streamer.web.guard import HEADERS, Guard
from streamer.web.metrics import Metrics

log = logging.getLogger(__name__)

PAGES = {"/": "dashboard", "/keyboard": "keyboard", "/train": "train"}
MAX_CLIENTS = 32
HUNG_S = 10.0  # the engine reports once a second
# Not `mimetypes`: Windows can have .js registered as plain text, which browsers refuse to run.
_TYPES = {"html": "text/html", "js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}


class Site:
    def __init__(self, daemon: Daemon) -> None:
        self._daemon, storage = daemon, Storage(daemon.config)
        self.desk, self.coach = Desk(daemon, storage), GuidedTraining(daemon, storage)
        self.visitor: Visitor | None = None
        self._guard, self._metrics = Guard(daemon.config), Metrics(daemon)
        if "language" in daemon.config.given():
            predictor_for(daemon.config.language)  # a mistake should show now, not in a browser
        self._clients = 0
        self.url: str | None = None

    async def serve(self, daemon: Daemon) -> None:
        """A companion of the daemon. With the pages off, only the keyboard's logic runs."""
        if daemon.config.web == "off":
            await self.desk.run()
            return
        runner = web.AppRunner(self._app(), access_log=None, shutdown_timeout=0.1)
        await runner.setup()
        try:
            listener = _listen(daemon.config, daemon.config.web)
            await web.SockSite(runner, listener).start()
            host = daemon.config.web_host
            self.url = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
            log.info("Dashboard at %s, with /train and /keyboard.", self.url)
            await asyncio.gather(self.desk.run(), self._metrics.run())
        finally:
            await self.coach.close()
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
        if self._clients >= MAX_CLIENTS:
            raise web.HTTPServiceUnavailable(text="Too many pages are open. Close some.")
        self._clients += 1
        try:
            page = request.match_info["page"]
            return await Client(page, self._daemon, self.desk, self.coach, self.visitor).serve(
                request
            )
        finally:
            self._clients -= 1

    async def _health(self, request: web.Request) -> web.Response:
        """Healthy means alive: a restart would not bring an absent amplifier back."""
        alive = time.monotonic() - self._daemon.status_time < HUNG_S
        ready = self._daemon.status.state == "running"
        ok = alive and (ready or "ready" not in request.query)
        return web.json_response(
            {"ok": ok, "state": self._daemon.status.state}, status=200 if ok else 503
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

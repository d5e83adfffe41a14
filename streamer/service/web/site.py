"""The HTTP server and its routes."""

import asyncio
import logging
import socket
from collections.abc import Awaitable, Callable
from contextlib import AsyncExitStack
from functools import partial, reduce
from importlib.resources import files
from importlib.resources.abc import Traversable
from operator import or_
from typing import Annotated, Any, TypeAlias

from aiohttp import web
from prometheus_client import CONTENT_TYPE_LATEST
from pydantic import Field, TypeAdapter

from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.base.settings.web_access import is_loopback
from streamer.service.control import Control
from streamer.service.web.connection import Connection
from streamer.service.web.dashboard import SignalPart, StatusPart
from streamer.service.web.guard import HEADERS, Guard
from streamer.service.web.messages import Command, Request
from streamer.service.web.metrics import Metrics
from streamer.service.web.page import Part

log = logging.getLogger(__name__)

MAX_CONNECTIONS = 32
HUNG_S = 10.0  # the engine reports once a second
# Not `mimetypes`: Windows can have .js registered as plain text, which browsers refuse to run.
_TYPES = {"html": "text/html", "js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}


PartFor: TypeAlias = Callable[[web.Request], Part]


class Site:
    """Add to it before it serves. `announce` is told the pages' address."""

    def __init__(self, control: Control, announce: Callable[[str], None] = lambda _: None) -> None:
        self._control, self._announce = control, announce
        self._guard, self._metrics = Guard(control.config), Metrics(control)
        self._parts: dict[str, list[PartFor]] = {}
        self._files: dict[str, Traversable] = {}
        self._connections = 0
        self.requests: list[type[Request]] = [Command]
        self.routes = [web.get("/healthz", self._health), web.get("/metrics", self._render_metrics)]
        self.at_end = AsyncExitStack()
        self.add_files(__package__)
        self.add_part("dashboard", lambda _: SignalPart(control))

    def add_part(self, page: str, part_for: PartFor) -> None:
        """The page is `PAGE.html` among the files, and is served at `/PAGE`."""
        self._parts.setdefault(page, [lambda _: StatusPart(self._control)]).append(part_for)

    def add_files(self, package: str) -> None:
        self._files |= {file.name: file for file in files(package).joinpath("static").iterdir()}

    async def serve(self, control: Control) -> None:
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
            others = ", ".join(f"/{page}" for page in self._parts if page != "dashboard")
            log.info("Dashboard at %s, with %s.", address, others or "no other page")
            await self._metrics.run()
        finally:
            await self.at_end.aclose()
            await runner.cleanup()

    def _app(self) -> web.Application:
        app = web.Application(middlewares=[self._guard.check], client_max_size=1024)
        app.on_response_prepare.append(_add_headers)
        for page in self._parts:
            path = "/" if page == "dashboard" else f"/{page}"
            app.router.add_get(path, _static(self._files[f"{page}.html"]))
        for name, file in self._files.items():
            app.router.add_get(f"/static/{name}", _static(file))
        any_kind: Any = Annotated[reduce(or_, self.requests), Field(discriminator="type")]
        socket = partial(self._socket, TypeAdapter(any_kind))
        app.add_routes([web.get(f"/ws/{{page:{'|'.join(self._parts)}}}", socket), *self.routes])
        return app

    async def _socket(
        self, kinds: TypeAdapter[Request], request: web.Request
    ) -> web.StreamResponse:
        if self._connections >= MAX_CONNECTIONS:
            raise web.HTTPServiceUnavailable(text="Too many pages are open. Close some.")
        self._connections += 1
        try:
            parts = [part_for(request) for part_for in self._parts[request.match_info["page"]]]
            return await Connection(parts, kinds, self._control).serve(request)
        finally:
            self._connections -= 1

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


def is_local(request: web.Request) -> bool:
    return is_loopback(request.remote or "")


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


def _static(file: Traversable) -> Callable[[web.Request], Awaitable[web.Response]]:
    body = file.read_bytes()
    kind = _TYPES.get(file.name.rpartition(".")[2], "application/octet-stream")

    async def send(request: web.Request) -> web.Response:
        return web.Response(body=body, content_type=kind, charset="utf-8")

    return send


async def _add_headers(request: web.Request, response: web.StreamResponse) -> None:
    response.headers.update(HEADERS)

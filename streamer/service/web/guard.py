"""Who may see the pages. They show brain signals and typed text."""

import hmac
import socket
from urllib.parse import urlsplit

from aiohttp import web
from aiohttp.typedefs import Handler

from streamer.base.settings.config import Config
from streamer.base.settings.web_access import address_of, checked_token, is_loopback

HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    def __init__(self, config: Config) -> None:
        self._token = checked_token(config)
        self._local = is_loopback(config.web_host)
        self._cookie = "streamer-token-" + config.name.encode().hex()
        self._names = {name.lower() for name in config.web_names}
        if not self._local:
            own = socket.gethostname().lower()
            self._names |= {own, f"{own}.local", config.web_host.lower()}

    @web.middleware
    async def check(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        host = request.headers.get("Host", "").lower()
        if not self._is_ours(host):  # a name that we do not know may be DNS rebinding
            raise web.HTTPForbidden(text="Unknown host name. Add it to the setting web_names.")
        origin = request.headers.get("Origin")
        if origin is not None and origin.lower() not in (f"http://{host}", f"https://{host}"):
            raise web.HTTPForbidden(text="Requests from other sites are refused.")
        if self._token and request.path != "/healthz":
            self._check_token(request)
        return await handler(request)

    def _is_ours(self, host: str) -> bool:
        try:
            name = urlsplit(f"//{host}").hostname or ""
        except ValueError:
            return False
        by_address = not self._local and address_of(name) is not None
        return "@" not in host and (is_loopback(name) or by_address or name in self._names)

    def _check_token(self, request: web.Request) -> None:
        if self._matches(request.query.get("token")):
            # A cookie takes over, so that the token does not stay in the address bar.
            redirect = web.HTTPSeeOther("/" + request.path.lstrip("/\\"))
            redirect.set_cookie(self._cookie, self._token, httponly=True, samesite="Lax")
            raise redirect
        bearer = request.headers.get("Authorization", "").removeprefix("Bearer ")
        if not (self._matches(bearer) or self._matches(request.cookies.get(self._cookie))):
            raise web.HTTPUnauthorized(text="Open this address with ?token=YOUR_TOKEN at its end.")

    def _matches(self, given: str | None) -> bool:
        return hmac.compare_digest((given or "").encode(errors="replace"), self._token.encode())

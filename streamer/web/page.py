"""The daemon's half of one open page."""

from typing import Any, TypeAlias

from streamer.daemon.control import Control
from streamer.outputs.payloads import Info, Status
from streamer.settings.pipeline import METHODS
from streamer.web.messages import Request

Outgoing: TypeAlias = dict[str, Any] | bytes | None


class Page:
    """Every page shows the status. A request that is not a page's own is ignored."""

    kinds: tuple[type, ...] = (Status, Info)  # the bus's messages that it takes

    def __init__(self, control: Control) -> None:
        self._control = control

    async def open(self) -> list[object]:
        """Returns the messages that bring a new page up to date."""
        return [message for message in (self._control.info, self._control.status) if message]

    def render(self, message: object) -> Outgoing:
        if isinstance(message, Info):
            return {"type": "info", **message.model_dump(), "methods": METHODS}
        assert isinstance(message, Status)
        return {"type": "status", **message.model_dump(), "name": self._control.config.name}

    async def handle(self, request: Request, t: float) -> None:
        """`t` is when the page sent it, on our clock."""

    def close(self) -> None:
        """The browser has gone."""

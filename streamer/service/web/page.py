"""The service's half of an open page is a few parts, which share its WebSocket."""

from collections.abc import Callable
from typing import Any, TypeAlias

from streamer.service.control import Control
from streamer.service.web.messages import Request

Outgoing: TypeAlias = dict[str, Any] | bytes | None


class Part:
    """A request that is not a part's own is ignored."""

    kinds: tuple[type, ...] = ()  # the published messages that it renders

    def __init__(self, control: Control) -> None:
        self._control = control
        self.send: Callable[[dict[str, Any]], None] = lambda message: None  # once it is open

    async def open(self) -> list[object]:
        """Returns the messages that bring a new page up to date."""
        return []

    async def run(self) -> None:
        """Runs while the page is open."""

    def render(self, message: object) -> Outgoing:
        return None

    async def handle(self, request: Request, t: float) -> None:
        """`t` is when the page sent it, on our clock."""

    def close(self) -> None:
        """The browser has gone."""

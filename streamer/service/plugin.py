"""All that the service asks of whatever plugs into it. The other direction is `Control`."""

from collections.abc import Awaitable, Callable, Iterable, Mapping
from typing import Any, Literal, Protocol, TypeAlias

from streamer.base.news import News

Job: TypeAlias = tuple[str, Callable[[], Awaitable[None]]]  # a bug restarts it, under that name


class Plugin(Protocol):
    """`take` and `gate_at` are called from the signal's threads, and must be quick."""

    @property
    def is_needed(self) -> bool:
        """Whether somebody depends on the service, so that no mistake may end it."""

    @property
    def gaze_state(self) -> Literal["off", "tracking", "lost"]: ...

    @property
    def warnings(self) -> list[str]: ...

    def take(self, *news: News) -> None: ...

    def gate_at(self, t: float, lag_s: float) -> tuple[bool, str | None]:
        """Whether a click at `t` counts, and its target."""

    async def keep(self, changes: Mapping[str, Any]) -> None:
        """These settings have been changed, to last."""

    def jobs(self) -> Iterable[Job]: ...

    def close(self) -> None: ...

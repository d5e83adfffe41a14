"""Carrying on after our own bugs: whoever types with this cannot restart it."""

import logging
import math
from collections.abc import Iterator
from contextlib import contextmanager

from streamer.edges.timebase.clock import now

log = logging.getLogger(__name__)

QUIET_S = 60.0  # a bug that recurs is logged this often, and stays in the status this long


class Bugs:
    def __init__(self) -> None:
        self._logged: dict[str, float] = {}
        self._latest = (-math.inf, "")

    @property
    def warning(self) -> str | None:
        at, text = self._latest
        return text if now() - at < QUIET_S else None

    @contextmanager
    def survived(self, part: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            self.report(part, error)

    def report(self, part: str, error: Exception) -> str:
        text = (
            f"{part} failed ({type(error).__name__}), and streamer carries on. Please report this."
        )
        self._latest = now(), text
        if now() - self._logged.get(part, -math.inf) > QUIET_S:
            self._logged[part] = now()
            log.error("%s", text, exc_info=error)
        return text

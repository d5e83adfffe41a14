"""What a carer can change on the pages of a running daemon. Each returns once it is done."""

import asyncio
import time
from collections.abc import Callable

import aiohttp

RECALIBRATION_S = 4


class Page:
    def __init__(self, url: str) -> None:
        self._url = url

    def ask(self, page: str, *requests: dict[str, object]) -> None:
        asyncio.run(self._ask(page, requests))

    async def take_lesson(self) -> None:
        """The shortest one, with cues, until its model has been trained."""
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"{self._url}/ws/train") as socket,
        ):
            await socket.send_json(
                {"type": "lesson", "action": "start", "style": "cue", "count": 10}
            )
            async for message in socket:
                view = message.json() if message.type == aiohttp.WSMsgType.TEXT else {}
                if view.get("type") == "error" or view.get("step") == "failed":
                    raise RuntimeError(message.data)
                if view.get("step") == "done":
                    return

    async def _ask(self, page: str, requests: tuple[dict[str, object], ...]) -> None:
        async with (
            aiohttp.ClientSession() as session,
            session.ws_connect(f"{self._url}/ws/{page}") as socket,
        ):
            # They are handled in order, so the refusal of an empty one says that all are done.
            for request in (*requests, {}):
                await socket.send_json(request)
            async for message in socket:
                if message.type == aiohttp.WSMsgType.TEXT and message.json()["type"] == "error":
                    if "not valid" not in message.data:
                        raise RuntimeError(message.data)
                    return


def _recalibrate(page: Page, uid: str) -> None:
    page.ask("dashboard", {"type": "control", "name": "recalibrate"})
    time.sleep(RECALIBRATION_S)


def _switch_methods(page: Page, uid: str) -> None:
    for method in ("aswtd", "aswtd-spatial"):
        page.ask("dashboard", {"type": "control", "name": "method", "value": method})
        time.sleep(0.5)


def _rebuild(page: Page, uid: str) -> None:
    """Choosing the amplifier again takes the way that another model or person takes."""
    page.ask("dashboard", {"type": "setup", "action": "amplifier", "target": uid})


# Each is given the pages, and the amplifier's uid.
CHANGES: dict[str, Callable[[Page, str], None]] = {
    "a recalibration": _recalibrate,
    "two method switches": _switch_methods,
    "a model switch": _rebuild,
    "a lesson": lambda page, uid: asyncio.run(page.take_lesson()),
    "opening the keyboard": lambda page, uid: page.ask("keyboard"),
}

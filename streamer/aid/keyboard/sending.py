"""Typing the person's text into another program, as keystrokes."""

import asyncio
import sys
import time
from collections.abc import Callable

from streamer.aid.keyboard.effects import SendKeys
from streamer.aid.keyboard.live import LiveTyping
from streamer.base.errors import StreamerError
from streamer.base.settings.data_folder import DataFolder
from streamer.base.system.desktop import check_may_press, import_pynput
from streamer.base.system.files import make_private_folder, write_text
from streamer.service.control import Control

MOST_CHARS = 5000
KEY_S, SWITCH_S, LEAVE_S = 0.005, 0.1, 2.0
NOT_ALLOWED = "Nothing was sent. A carer must first allow sending, on this computer's set-up page."


class Sender:
    """The permission is this computer's, so no profile or export carries it."""

    def __init__(self, control: Control, typing: LiveTyping) -> None:
        self._control, self._typing = control, typing
        self._permission = DataFolder(control.config).computer / "may-send-keys"

    @property
    def is_allowed(self) -> bool:
        return self._permission.is_file()

    def allow(self, allowed: bool) -> None:
        if allowed:
            _Keys()  # says now what is missing
            make_private_folder(self._permission.parent)
            write_text(self._permission, "")
        else:
            self._permission.unlink(missing_ok=True)

    async def run(self) -> None:
        with self._control.subscribe(SendKeys) as requests:
            async for request in requests:
                try:
                    await self._send(request)
                except StreamerError as error:
                    self._typing.tell(str(error))
                else:
                    self._typing.tell("Sent.")

    async def _send(self, request: SendKeys) -> None:
        if not self.is_allowed:
            raise StreamerError(NOT_ALLOWED)
        if not request.is_local:
            raise StreamerError("Nothing was sent: this window is on another computer.")
        if not (request.key or 0 < len(request.text) <= MOST_CHARS):
            raise StreamerError(f"Nothing was sent. Send from 1 to {MOST_CHARS:,} characters.")
        keys = await asyncio.to_thread(_Keys)
        # Keys that reached our own window would select there.
        if was_in_front := self._typing.view().focused_window is not None:
            await asyncio.to_thread(keys.switch_window)
            await self._until(lambda: self._typing.view().focused_window is None)
        try:
            await asyncio.to_thread(keys.type, request.text, request.key)
        finally:  # the person cannot bring their keyboard back to the front
            if was_in_front:
                await asyncio.to_thread(keys.switch_window)

    async def _until(self, has_left: Callable[[], bool]) -> None:
        for _ in range(round(LEAVE_S / SWITCH_S)):
            await asyncio.sleep(SWITCH_S)
            if has_left():
                return
        raise StreamerError("Nothing was sent. Open the other program, and try again.")


class _Keys:
    def __init__(self) -> None:
        self._module = import_pynput("Sending to another program").keyboard
        check_may_press()
        self._keyboard = self._module.Controller()

    def switch_window(self) -> None:
        """To the one that was in front before."""
        names = self._module.Key
        with self._keyboard.pressed(names.cmd if sys.platform == "darwin" else names.alt):
            time.sleep(SWITCH_S)
            self._keyboard.tap(names.tab)
            time.sleep(SWITCH_S)

    def type(self, text: str, key: str) -> None:
        try:
            for character in text:
                self._keyboard.type(character)
                time.sleep(KEY_S)
        except self._keyboard.InvalidCharacterException:
            raise StreamerError(
                f"Sending stopped at {character!r}, which cannot be typed."
            ) from None
        if key:
            self._keyboard.tap(self._module.Key[key])

"""The live keyboard: gaze and clicks in; keys, text and feedback out to the pages."""

import asyncio
import logging
import math
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import asdict
from typing import Any

from pylsl import local_clock

from streamer.common.errors import StreamerError
from streamer.daemon.service import Daemon
from streamer.outputs.bus import PublishedHop
from streamer.outputs.payloads import Click, Command
from streamer.typing_aid.keyboard import Keyboard, Saved
from streamer.typing_aid.language import predictor_for
from streamer.typing_aid.layouts import Key
from streamer.typing_aid.session import Typist
from streamer.typing_aid.store import Storage
from streamer.typing_aid.targets import Box
from streamer.web.messages import Update

log = logging.getLogger(__name__)

TICK_S = 1 / 30
FALL_BACK_AFTER_S = 3.0  # without a window that may click
SHOWN_CHARS = 600
_CAUSES = {
    "calibrating": "The baseline is being learned",
    "bad channel": "An electrode has no signal",
    "paused": "Brain clicks are paused",
    "no model": "No brain click is trained yet",
    "no signal": "There is no EEG",
}


class Desk:
    def __init__(self, daemon: Daemon, storage: Storage) -> None:
        self._daemon, self._storage = daemon, storage
        self.typist: Typist | None = None
        self.hint = ""
        self._windows: dict[Hashable, Box] = {}
        self._in_use, self._unsaved = asyncio.Event(), asyncio.Event()
        self._opening = asyncio.Lock()
        self._stored: Saved | None = None
        self._last_ready, self._last_frame, self._cause = -math.inf, -math.inf, "no signal"
        self._save_problem = ""
        self._shown: dict[str, Any] = {}
        self._chores: set[asyncio.Task[None]] = set()

    async def open(self) -> Typist:
        """The word list is loaded only once somebody wants to type."""
        async with self._opening:
            if not self.typist:
                predictor = await asyncio.to_thread(predictor_for, self._daemon.config.language)
                self._stored = await asyncio.to_thread(self._storage.load_keyboard)
                self.typist = Typist(Keyboard(predictor, self._stored), self._daemon.gaze.gate)
            return self.typist

    def place(self, viewer: Hashable, window: Box | None) -> None:
        """Of several windows, the one that was shown or moved last is the one looked at."""
        self._windows.pop(viewer, None)
        if window:
            self._windows[viewer] = window
        if self.typist:
            self.typist.show(next(reversed(self._windows.values()), None))
        self._daemon.gaze.keyboard_shown = bool(self._windows)
        self._in_use.set() if self._windows else self._in_use.clear()

    async def run(self) -> None:
        try:
            await asyncio.gather(self._listen(), self._tick(), self._keep_saving())
        finally:
            self._save()

    def view(self) -> dict[str, Any]:
        assert self.typist
        keyboard = self.typist.keyboard
        return {
            "type": "keyboard",
            "text": keyboard.editor.text[-SHOWN_CHARS:],
            "keys": [asdict(key) for key in self.typist.keys],
            "page": keyboard.page,
            "shifted": keyboard.shifted,
            "theme": keyboard.saved.theme,
            "mode": self.typist.mode,
            "language": self._daemon.config.language,
            "notice": self._notice(self.typist),
            "hint": self.hint,
        }

    def selected(self, key: Key | None) -> None:
        if not (key and self.typist):
            return
        editor = self.typist.keyboard.editor
        text = {"speak": editor.last_sentence, "speak_all": editor.text, "copy": editor.text}
        self._tell({"type": "selected", "key": asdict(key), "text": text.get(key.id)})
        self._show()
        self._unsaved.set()
        if key.id == "recalibrate":
            self._chores.add(task := asyncio.create_task(self._recalibrate()))
            task.add_done_callback(self._chores.discard)

    async def _recalibrate(self) -> None:
        with suppress(StreamerError):  # with no EEG, the notice says so already
            await self._daemon.obey(Command(command="recalibrate"))

    async def _listen(self) -> None:
        with self._daemon.bus.subscribe(Click, PublishedHop) as messages:
            async for message in messages:
                if isinstance(message, PublishedHop):
                    self._note(message)
                elif self.typist and self._windows and message.is_fresh:
                    self.selected(self.typist.on_brain_click(message.target))

    def _note(self, hop: PublishedHop) -> None:
        self._last_frame = local_clock()
        for decision in hop.result.decisions:
            self._cause = "no model" if decision.score is None else decision.blocked or ""
            if self._cause in ("", "artefact"):
                self._last_ready = self._last_frame

    async def _tick(self) -> None:
        while await self._in_use.wait():
            typist, now = await self.open(), local_clock()
            works = now - self._last_ready < FALL_BACK_AFTER_S
            if works != typist.brain_works:
                typist.brain_works = works
                typist.gate.restart()  # or the key being read would be pressed at once
            self.selected(typist.on_time(now))
            key_id, progress = typist.progress(now)
            point = None if typist.gate.is_lost(now) else typist.gate.point
            self._tell({"type": "gaze", "point": point, "key": key_id, "progress": progress})
            self._show()
            await asyncio.sleep(TICK_S)

    def _show(self) -> None:
        assert self.typist
        typist = self.typist
        state = {
            "keys": typist.keys, "saved": typist.keyboard.saved, "mode": typist.mode,
            "notice": self._notice(typist), "shifted": typist.keyboard.shifted, "hint": self.hint,
        }  # fmt: skip
        if state != self._shown:
            self._shown = state
            self._tell(self.view())

    def _notice(self, typist: Typist) -> str:
        gaze = self._daemon.gaze
        if gaze.state == "lost":
            tracker = gaze.has_tracker and not gaze.pointer_overrides
            return (
                "The eye tracker cannot see your eyes."
                if tracker
                else "Move the pointer onto a key."
            )
        if typist.mode != typist.keyboard.saved.mode:
            silent = local_clock() - self._last_frame > 1
            cause = _CAUSES.get("no signal" if silent else self._cause, "The EEG is not usable")
            return f"{cause}, so a steady look selects."
        return self._save_problem

    async def _keep_saving(self) -> None:
        while await self._unsaved.wait():
            self._unsaved.clear()
            await asyncio.to_thread(self._save)

    def _save(self) -> None:
        if not self.typist or (saved := self.typist.keyboard.saved) == self._stored:
            return
        try:
            self._storage.save_keyboard(saved)
            self._stored, self._save_problem = saved, ""
        except StreamerError as error:
            if not self._save_problem:
                log.warning("%s", error)
            self._save_problem = "The text cannot be saved. Copy it before stopping."

    def _tell(self, body: dict[str, Any]) -> None:
        self._daemon.bus.publish(Update("keyboard", body))

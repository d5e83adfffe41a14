"""The typing session in a running service: its clock, its lock, and the carrying out of effects."""

import asyncio
import math
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from streamer.aid.keyboard import events
from streamer.aid.keyboard.effects import (
    Archive,
    Called,
    Effect,
    Looked,
    Recalibrate,
    Selected,
    Speaks,
    Store,
)
from streamer.aid.keyboard.saved import Saved
from streamer.aid.keyboard.saver import TypingSaver
from streamer.aid.keyboard.session import TypingSession
from streamer.aid.keyboard.store import KeyboardStore
from streamer.aid.keyboard.view import View
from streamer.aid.language.alphabets import alphabet_of
from streamer.aid.language.forecast import Language
from streamer.aid.language.words import words_of
from streamer.base.errors import StreamerError
from streamer.base.settings.config import POINTER
from streamer.base.settings.store import Origin
from streamer.edges.recordings.sidecars import Selection
from streamer.edges.timebase.clock import now
from streamer.service.control import Control
from streamer.service.outputs.payloads import Command

TICK_S, TOLD_S = 1 / 30, 10.0


class LiveTyping:
    """Safe from any thread. It holds no rule of typing, and publishes views and effects."""

    def __init__(self, control: Control, folder: Path) -> None:
        self._control, self._lock, self.opened = control, threading.Lock(), asyncio.Event()
        saved = (store := KeyboardStore(folder)).load()
        self._saver: TypingSaver | None = TypingSaver(store)
        self.is_needed = saved is not None  # somebody types with this service
        self.caller: str | None = None  # whose calls these are
        self._told = (-math.inf, "")
        self.damage = store.notice  # what the person and the carer must hear of
        self._begin(saved or Saved())

    async def open(self) -> None:
        """Call before showing a window. The word list is loaded only once somebody wants it."""
        self.is_needed, language = True, None
        while language is not self._language:  # the person or the language may change meanwhile
            language = self._language
            with self._control.survived("Word prediction"):
                words = await asyncio.to_thread(words_of, language.alphabet.code)
                with self._lock:
                    language.use(words)
        self.opened.set()

    async def serve(self, folder: Path) -> None:
        """Change to another person's text. The windows announce themselves again within 1 s."""
        saved = await asyncio.to_thread((store := KeyboardStore(folder)).load)
        with self._lock:
            former, self._saver = self._saver, TypingSaver(store)
            self._begin(saved or Saved())
            self.damage, self._told = store.notice, (-math.inf, "")
        if former:
            await asyncio.to_thread(former.close)
        await self._reopen()

    async def check_is_saved(self) -> None:
        if self._saver and not await asyncio.to_thread(self._saver.flush):
            raise StreamerError(
                "This person's text is not saved yet, and would be lost. Free some space on the "
                "disk, and try again."
            )

    async def stop_saving(self) -> None:
        former, self._saver = self._saver, None
        if former:
            await asyncio.to_thread(former.close)

    async def follow(self, changes: Mapping[str, Any]) -> None:
        """The same person has other settings."""
        if self._control.config.language != self._language.alphabet.code and "language" in changes:
            with self._lock:
                self._begin(self._session.saved)
            await self._reopen()
        if "dwell" in changes:
            self.send(events.SetDwell(now(), self._control.config.dwell))
        if "gaze" in changes:
            self.send(self._gaze_source)

    @property
    def source(self) -> events.GazeSource:
        gaze = self._control.config.gaze
        return "page" if not gaze else "pointer" if gaze == POINTER else "tracker"

    @property
    def problems(self) -> list[str]:
        return list(filter(None, [self._saver.problem if self._saver else "", self.damage]))

    def tell(self, text: str) -> None:
        """Show the person this for a while."""
        self._told = now(), text

    def send(self, *news: events.Event) -> None:
        with self._lock, self._control.survived("Typing"):
            for event in news:
                for effect in self._session.handle(event):
                    self._carry_out(effect)

    def view(self) -> View:
        with self._lock:
            view = self._session.view()
        told = [self._told[1]] * (now() - self._told[0] < TOLD_S)
        return replace(view, notices=(*told, *self.problems, *view.notices))

    def offer(self) -> tuple[View, dict[str, float]]:
        """The view, and the chance of each of its keys."""
        with self._lock:
            return self._session.view(), self._session.chances()

    @property
    def saved(self) -> Saved:
        with self._lock:
            return self._session.saved

    @property
    def choices(self) -> Saved:
        """Quicker than `saved`, whose text it may lag."""
        return self._session.choices

    @property
    def typing_window(self) -> str | None:
        return self._session.typing_window

    def gate_at(self, t: float, lag_s: float) -> tuple[bool, str | None]:
        with self._lock:
            return self._session.gate_at(t, lag_s)

    def gaze_state(self) -> Literal["off", "tracking", "lost"]:
        with self._lock:
            return self._session.gaze_state(now())

    async def run(self) -> None:
        await self.opened.wait()
        shown = None
        while True:
            self.send(events.Tick(now()))
            with self._control.survived("Showing the keyboard"):
                if (view := self.view()) != shown:
                    self._control.publish_soon(shown := view)
                with self._lock:
                    self._control.publish_soon(self._session.focus())
            await asyncio.sleep(TICK_S)

    async def ask_the_service(self) -> None:
        with self._control.subscribe(Called, Recalibrate, Speaks) as requests:
            async for request in requests:
                if isinstance(request, Speaks):
                    await self._speak(request.language)
                elif isinstance(request, Recalibrate):
                    with suppress(StreamerError):  # with no EEG, the keyboard says so already
                        await self._control.obey(Command(command="recalibrate"))
                elif request.calling:
                    self._control.call(self.caller)
                else:
                    self._control.answer()

    def close(self) -> None:
        if self._saver:
            self._saver.close()

    async def _speak(self, language: str) -> None:
        """The voice that was chosen for the former language would garble this one."""
        try:
            if language != self._control.config.language:
                await self._control.change(language=language, voice=None)
        except StreamerError as error:
            self.tell(str(error))

    def _begin(self, saved: Saved) -> None:
        if saved.dwell_s is not None:
            self._control.settings.update(Origin.PROFILE, dwell=saved.dwell_s)
        config = self._control.config
        self._language = Language(alphabet_of(config.language if config.web != "off" else "en"))
        self._session = TypingSession(saved, self._language, config.dwell, self.source)
        self._session.handle(events.CallState(now(), self._control.status.calling))
        self._session.handle(self._gaze_source)

    @property
    def _gaze_source(self) -> events.SetGazeSource:
        return events.SetGazeSource(now(), self.source, self._control.config.gaze or "")

    async def _reopen(self) -> None:
        if self.opened.is_set():
            await self.open()

    def _carry_out(self, effect: Effect) -> None:
        control = self._control
        match effect:
            case Looked(t, x, y):
                control.record_gaze(t, x, y)
            case Archive() | Store():
                if self._saver:
                    self._saver.keep(effect)
            case Selected(key, t, look_s, mode, characters, with_eeg):
                control.publish_soon(
                    effect, Selection(t, look_s, key.id, mode, characters, with_eeg)
                )
                if key.action == "dwell":
                    control.settings.change(dwell=self._session.saved.dwell_s)
            case _:
                control.publish_soon(effect)

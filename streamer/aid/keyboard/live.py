"""The typing session in a running daemon: its clock, its lock, and the carrying out of effects."""

import asyncio
import threading
from collections.abc import Callable
from dataclasses import replace

from streamer.aid.keyboard.effects import Archive, Effect, Looked, Store
from streamer.aid.keyboard.events import Event, GazeSource, SetGazeOffset, SetGazeSource, Tick
from streamer.aid.keyboard.saved import Saved
from streamer.aid.keyboard.saver import TypingSaver
from streamer.aid.keyboard.session import TypingSession
from streamer.aid.keyboard.store import KeyboardStore
from streamer.aid.keyboard.view import View
from streamer.aid.language.alphabets import alphabet_of
from streamer.aid.language.forecast import Language
from streamer.aid.language.words import words_of
from streamer.base.settings.config import Config
from streamer.edges.timebase.clock import now
from streamer.service.daemon.bugs import Bugs

POINTER = "pointer"  # as the value of --gaze
TICK_S = 1 / 30


class LiveTyping:
    """Safe from any thread. Views, the focus and effects go out through `emit`.

    It holds no rule of typing. Without a `store` there is no keyboard, only the gaze gate.
    """

    def __init__(
        self, config: Config, store: KeyboardStore | None, emit: Callable[..., None], bugs: Bugs
    ) -> None:
        self._config, self._emit, self._bugs = config, emit, bugs
        saved = store.load() if store else None
        self._saver = TypingSaver(store) if store else None
        self.opened = asyncio.Event()
        self._lock = threading.Lock()
        self.is_needed = saved is not None  # somebody types with this daemon
        self.screen_px = config.screen_px
        self.tells_gaze = bool(config.record)  # for a recording
        self._begin(saved or Saved(), config)

    async def open(self) -> None:
        """Call before showing a window. The word list is loaded only once somebody wants it."""
        self.is_needed, language = True, self._language
        with self._bugs.survived("Word prediction"):
            words = await asyncio.to_thread(words_of, language.alphabet.code)
            with self._lock:
                language.use(words)
        self.opened.set()

    async def serve(self, store: KeyboardStore, config: Config) -> None:
        """Change to another person's text. The windows announce themselves again within 1 s."""
        saved = await asyncio.to_thread(store.load)
        with self._lock:
            former, self._saver = self._saver, TypingSaver(store)
            self._begin(saved or Saved(), config)
        if former:
            await asyncio.to_thread(former.close)
        await self._reopen()

    async def stop_saving(self) -> None:
        former, self._saver = self._saver, None
        if former:
            await asyncio.to_thread(former.close)

    async def follow(self, config: Config) -> None:
        """The same person has other settings."""
        former, self._config = self._config, config
        if config.language != former.language:
            with self._lock:
                self._begin(self._session.saved, config)
            await self._reopen()
        if config.gaze != former.gaze:  # the offset was the former tracker's
            self.send(SetGazeSource(now(), self.source), SetGazeOffset(now(), 0.0, 0.0))

    @property
    def source(self) -> GazeSource:
        gaze = self._config.gaze
        return "page" if not gaze else "pointer" if gaze == POINTER else "tracker"

    def send(self, *events: Event) -> None:
        with self._lock, self._bugs.survived("Typing"):
            for event in events:
                for effect in self._session.handle(event):
                    self._carry_out(effect)

    def view(self) -> View:
        with self._lock:
            view = self._session.view()
        problem = self._saver.problem if self._saver else ""
        return replace(view, notice=f"{problem} {view.notice}".strip())

    def offer(self) -> tuple[View, dict[str, float]]:
        """The view, and the chance of each of its keys."""
        with self._lock:
            return self._session.view(), self._session.chances()

    @property
    def spells(self) -> bool:
        with self._lock:
            return self._session.saved.spells

    def gate_at(self, t: float, lag_s: float) -> tuple[bool, str | None]:
        with self._lock:
            return self._session.gate_at(t, lag_s)

    def gaze_state(self) -> str:
        with self._lock:
            return self._session.gaze_state(now())

    def adopt_screen(self, size_px: tuple[int, int]) -> None:
        """The typing window knows its screen better than the setting's default does."""
        if "screen_px" not in self._config.given():
            self.screen_px = size_px

    async def run(self) -> None:
        await self.opened.wait()
        shown = None
        while True:
            self.send(Tick(now()))
            with self._bugs.survived("Showing the keyboard"):
                if (view := self.view()) != shown:
                    self._emit(shown := view)
                with self._lock:
                    self._emit(self._session.focus())
            await asyncio.sleep(TICK_S)

    def close(self) -> None:
        if self._saver:
            self._saver.close()

    def _begin(self, saved: Saved, config: Config) -> None:
        self._config = config
        self._language = Language(alphabet_of(config.language if config.web != "off" else "en"))
        is_given = "dwell" in config.given() or saved.dwell_s is None
        dwell_s = config.dwell if is_given else saved.dwell_s or 0.0
        self._session = TypingSession(saved, self._language, dwell_s, self.source)

    async def _reopen(self) -> None:
        if self.opened.is_set():
            await self.open()

    def _carry_out(self, effect: Effect) -> None:
        if isinstance(effect, Looked) and not self.tells_gaze:
            return
        if not isinstance(effect, Archive | Store):
            self._emit(effect)
        elif self._saver:
            self._saver.keep(effect)

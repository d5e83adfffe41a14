"""One keyboard window: its messages become the typing session's events, and back."""

from typing import Protocol

from streamer.aid.keyboard import events
from streamer.aid.keyboard.effects import Perform, Selected
from streamer.aid.keyboard.layouts import TAKE_OVER
from streamer.aid.keyboard.view import Focus, View
from streamer.aid.pages.messages import Pointer, Press, SetupRequest, Window
from streamer.aid.plugin import Aid
from streamer.aid.profiles.live import ProfileChanged
from streamer.base.settings.store import Origin
from streamer.core.gaze.targets import Box
from streamer.edges.timebase.clock import now
from streamer.service.control import Control
from streamer.service.outputs.payloads import Status
from streamer.service.web.messages import Request
from streamer.service.web.page import Outgoing, Part

SHOWN_CHARS = 600
SHOWN = (
    "banner", "shifted", "theme", "mode", "with_eeg", "calling", "accepts_flashes", "uses_tracker",
    "panel", "text_size", "speech_rate", "volume",
)  # fmt: skip


def adopt_screen(control: Control, size_px: tuple[int, int]) -> None:
    if size_px != control.config.screen_px:
        control.settings.update(Origin.DETECTED, screen_px=size_px)


class StandIn(Protocol):
    """The demo's simulated person, whom a visitor may relieve."""

    @property
    def hint(self) -> str: ...

    def give_way(self) -> None: ...

    def attempt(self) -> None: ...


class KeyboardPart(Part):
    kinds: tuple[type, ...] = (View, Focus, Selected, Perform, ProfileChanged, Status)
    is_speller = False

    def __init__(self, aid: Aid, window: str, local: bool, stand_in: StandIn | None) -> None:
        super().__init__(aid.control)
        self._window, self._local, self._stand_in = window, local, stand_in
        self._aid, self._typing, self._types = aid, aid.typing, False

    async def open(self) -> list[object]:
        await self._typing.open()
        return [self._typing.view()]

    def render(self, message: object) -> Outgoing:
        match message:
            case View():
                return self._render_view(message)
            case ProfileChanged() | Status():  # the notices may have changed
                return self._render_view(self._typing.view())
            case Focus():
                body = {
                    "type": "gaze",
                    **vars(message),
                    "hint": self._stand_in and self._stand_in.hint,
                }
                return body | {"taking_over": message.taking_over.get(self._window, 0)}
            case Selected():
                return {"type": "selected", "key": message.key.as_json()}
            case Perform(window=self._window):
                return {"type": "perform", "action": message.action, "text": message.text}
        return None

    async def handle(self, request: Request, t: float) -> None:
        match request:
            case Window():
                self._place(request, t)
            case Pointer():
                if self._stand_in and request.moved and self._types:
                    self._stand_in.give_way()
                self._typing.send(events.Pointer(t, self._window, request.x, request.y))
            case Press(type="attempt") if self._stand_in and self._types:
                self._stand_in.attempt()
            case SetupRequest(action="voice") if self._types:
                await self._control.change(voice=request.text or None)
            case Press(type="switch"):
                self._typing.send(events.Switch(t, self._window))
            case Press(type="press"):
                self._typing.send(events.Press(t, self._window, request.key))

    def close(self) -> None:
        self._typing.send(events.WindowHidden(now(), self._window))

    def _place(self, request: Window, t: float) -> None:
        if not request.box:
            self.close()
            return
        details = request.watching, request.full_screen, self._local
        self._typing.send(
            events.WindowShown(
                t,
                self._window,
                Box(*request.box),
                *details,
                speller=self.is_speller,
                focused=request.focused and self._local,
            )
        )
        view = self._typing.view()
        if request.screen_px and view.typing_window == self._window:
            adopt_screen(self._control, request.screen_px)

    def _render_view(self, view: View) -> Outgoing:
        self._types = view.typing_window == self._window
        watching = not self._types and self._window in view.windows
        keys = (
            [*(k for k in view.keys if k.box != TAKE_OVER.box), TAKE_OVER]
            if watching
            else view.keys
        )
        config, caret = self._control.config, len(view.text) - view.after_caret
        return {
            "type": "keyboard",
            "text": view.text[max(caret - SHOWN_CHARS, 0) : caret + SHOWN_CHARS],
            "after_caret": min(view.after_caret, SHOWN_CHARS),
            "notices": [*view.notices, *self._aid.notices],
            "keys": [key.as_json() for key in keys],
            "role": "typing" if self._types else "watching" if watching else "hidden",
            "language": config.language,
            "voice": config.voice,
            "profile": self._aid.person.name,
            "caller": self._control.caller,
            **{name: getattr(view, name) for name in SHOWN},
        }

"""The rules of typing, as one state machine: events in, effects out, and no clock or I/O."""

import math
from typing import Literal

from streamer.aid.keyboard import events
from streamer.aid.keyboard.effects import (
    Archive,
    Effect,
    Looked,
    Selected,
    Store,
)
from streamer.aid.keyboard.keyboard import Keyboard
from streamer.aid.keyboard.layouts import TAKE_OVER, Key
from streamer.aid.keyboard.look_rule import LookRule
from streamer.aid.keyboard.performances import effect_of
from streamer.aid.keyboard.pointing import Pointing
from streamer.aid.keyboard.readiness import MEANINGS, Readiness
from streamer.aid.keyboard.saved import Mode, Saved
from streamer.aid.keyboard.stillness import SELECTIONS, StillnessGuard
from streamer.aid.keyboard.trackers import point_of
from streamer.aid.keyboard.view import Focus, View
from streamer.aid.keyboard.windows import Placement, Windows
from streamer.aid.language.forecast import Language
from streamer.base.events import Block
from streamer.core.gaze.gate import FIXATION, GazeGate
from streamer.core.gaze.targets import Box, Target

REST_ASKED_S = 3.0  # how long the EEG may take to answer Recalibrate
# What a key costs of the few selections that a still gaze gets. Any other uses them all up.
COSTS = {
    **dict.fromkeys(("char", "word", "delete", "delete_word", "join", "undo", "restore"), 1.0),
    **dict.fromkeys(("dwell", "pace", "text_size", "speech_rate", "volume", "voice"), 1.0),
    **dict.fromkeys(("group", "shift", "back", "done", "menu", "phrases", "topic", "edit"), 0.5),
    **dict.fromkeys(("caret", "leaf"), 0.25),
}


class TypingSession:
    """Whatever the order of events:

    - a still gaze changes the text at most three times;
    - on the keyboard gaze alone can type a letter within 30 s, and on the speller the EEG alone;
    - a watching window changes nothing, until it takes over;
    - no typed text is beyond recovery;
    - nothing but an answer, or Stop on a page of its own, ends a call.
    """

    def __init__(
        self,
        saved: Saved,
        language: Language,
        dwell_s: float,
        source: events.GazeSource = "tracker",
    ) -> None:
        self._keyboard = Keyboard(saved, language, dwell_s)
        self._gate, self._guard = GazeGate(dwell_s), StillnessGuard()
        self._eeg, self._windows = Readiness(), Windows()
        self._rule = LookRule(self._keyboard, self._gate)
        self._keys: dict[str, Key] = {}
        self._placed: Placement | None = None  # the typing window, as last drawn
        self._pointing, self._speller_works = Pointing(source, self._windows), False
        self._selections = 0
        self._now = self._rest_asked = -math.inf
        self._overruled: Block | None = None  # a rest that the person has ended
        self._stored = self._keyboard.saved
        self._draw()

    def handle(self, event: events.Event) -> list[Effect]:
        self._now = max(self._now, event.t)
        if isinstance(event, (events.Gaze, events.Pointer)):
            seen = self._look(event)
            self._place()
            return [Looked(event.t, *self._gate.point)] if seen else []
        mode, was_asking = self.mode, self._keyboard.asks_to_stop
        effects = self._select(key, event) if (key := self._apply(event)) else []
        self._place()
        if self.mode != mode:
            self._gate.restart()  # or the key that is being read would be pressed at once
        if key or isinstance(event, events.Setting):
            self._draw()
            effects += self._changes_to_keep()
        if was_asking and not (key or self._keyboard.asks_to_stop):
            self._guard.hold()  # an answer has changed the keys under the eyes
        return effects

    @property
    def saved(self) -> Saved:
        return self._keyboard.saved

    @property
    def mode(self) -> Mode:
        """The chosen mode, or its fallback while the EEG cannot click."""
        chosen = self._keyboard.choices.mode
        if self._keyboard.is_speller:  # as with a switch, a look alone types nothing
            return "switch"
        return "dwell" if chosen == "brain" and not self._eeg.works else chosen

    @property
    def choices(self) -> Saved:
        return self._keyboard.choices

    @property
    def typing_window(self) -> str | None:
        return self._placed.window if self._placed else None

    @property
    def text(self) -> str:
        return self._keyboard.editor.text

    @property
    def keys(self) -> tuple[Key, ...]:
        return tuple(self._keys.values())

    @property
    def ring(self) -> float:
        """How near the gazed key is to being selected, from 0 to 1."""
        key_id, rested_s = self._gate.focus(self._now)
        return self._rule.ring(self._key(key_id), rested_s, self.mode) * self._guard.allows

    @property
    def must_move(self) -> bool:
        return self._gaze_counts and not self._guard.allows

    def chances(self) -> dict[str, float]:
        """Of each key on show, before anything is known of what the person wants."""
        return self._keyboard.chances(list(self._keys.values()))

    def gate_at(self, t: float, lag_s: float) -> tuple[bool, str | None]:
        """Whether a click at `t` counts, and the key that it would select."""
        if self.gaze_state(t) == "off":
            return True, None
        return (
            self._gate.check(t, lag_s) if self._guard.allows or not self._placed else (False, None)
        )

    def gaze_state(self, t: float) -> Literal["off", "tracking", "lost"]:
        if self._pointing.source == "page" and not self._placed:
            return "off"
        return "lost" if self._gate.is_lost(t) else "tracking"

    def view(self) -> View:
        keyboard, block = self._keyboard, self._eeg.block
        banner = "Paused" if keyboard.is_asleep else ""
        if keyboard.page == "resting" and block is not Block.PAUSED:
            banner = f"{MEANINGS[Block.CALIBRATING].reason}. Please rest."
        return View(
            text=keyboard.editor.before_caret + keyboard.editor.tail,
            after_caret=keyboard.editor.after_caret,
            panel=keyboard.panel,
            keys=self.keys,
            banner=banner,
            shifted=keyboard.shifted,
            theme=keyboard.choices.theme,
            mode=self.mode,
            falls_back=self.mode != keyboard.choices.mode,
            with_eeg=self._uses_eeg,
            layout=keyboard.choices.layout,
            dwell_s=keyboard.dwell_s,
            pace=keyboard.choices.pace,
            phrases=keyboard.phrases,
            text_size=keyboard.choices.text_size,
            speech_rate=keyboard.choices.speech_rate,
            volume=keyboard.choices.volume,
            notices=tuple(filter(None, [self._notice()])),
            speller=keyboard.is_speller,
            accepts_flashes=keyboard.choices.accepts_flashes,
            selections=self._selections,
            calling=keyboard.calling,
            gaze_offset=keyboard.choices.gaze_offset,
            windows=tuple(self._windows.shown),
            typing_window=self.typing_window,
            focused_window=self._windows.focused,
            box=self._placed.box if self._placed else Box(),
            uses_tracker=not self._pointing.follows_pointer,
        )

    def focus(self) -> Focus:
        (key_id, _), point = self._gate.focus(self._now), None
        if self._placed and not self._gate.is_lost(self._now):
            point = self._placed.box.shares_of(*self._gate.point)
        looks = {name: self._windows.progress(name) for name in self._windows.shown}
        if not self._gaze_counts:
            key_id, point = None, None
        return Focus(
            point, key_id, self.ring, self.must_move, {n: p for n, p in looks.items() if p}
        )

    def _apply(self, event: events.Event) -> Key | None:
        """Returns the key that the event selects, if any."""
        match event:
            case events.Tick():
                return self._tick()
            case events.BrainClick() if self.mode == "brain":
                return self._key(self.gate_at(event.t, event.lag_s)[1])
            case events.BrainStep():
                self._rule.fusion.brain.take(event.t, event.evidence, self._gate.look_began)
            case events.Press(key=TAKE_OVER.id):
                self._windows.take_over(event.window)
            case events.Press() if self._windows.types(event.window):
                self._guard.forget_places()  # a mouse may click before its move is reported
                return self._key(event.key)
            case events.Switch() if self._windows.types(event.window):
                return self._key(self._gate.focus(self._now)[0])
            case events.Spelled() if self._keyboard.is_speller:
                return self._key(event.key)
            case events.EegState():
                self._eeg.take(event)
                self._follow_rest()
            case _:
                self._arrange(event)
        return None

    def _arrange(self, event: events.Event) -> None:
        match event:
            case events.WindowShown():
                self._windows.show(event)
            case events.WindowHidden():
                self._windows.hide(event.window)
            case events.SpellerState() if event.works != self._speller_works:
                self._speller_works = event.works
                if self._keyboard.is_speller:
                    self._gate.restart()
            case events.SetGazeSource():
                self._pointing.source = event.source
                self._keyboard.set(event)
            case events.StartOver():
                self._pointing.pointer_overrides, self._keyboard.page = event.follow_pointer, "main"
                self._keyboard.clear()
            case _:
                self._keyboard.set(event)

    def _tick(self) -> Key | None:
        mode = self.mode
        self._eeg.advance(self._now)
        self._follow_rest()
        key_id, rested_s = self._gate.focus(self._now)
        key = self._key(key_id)
        is_due = key and self._gaze_counts and self._rule.is_due(key, rested_s, self.mode)
        may_select = is_due and self._guard.allows and not self._windows.is_covered
        return key if may_select and self.mode == mode else None

    def _key(self, key_id: str | None) -> Key | None:
        return self._keys.get(key_id or "")

    def _select(self, key: Key, cause: events.Event) -> list[Effect]:
        assert self._placed, "only a typing window selects"
        box, editor = self._placed.box, self._keyboard.editor
        (gazed, look_s), length = self._gate.focus(self._now), len(editor.text)
        mode, with_eeg, is_spelled = self.mode, self._uses_eeg, isinstance(cause, events.Spelled)
        if is_spelled or not (self._keyboard.is_speller or isinstance(cause, events.Press)):
            self._keyboard.note_way(spells=is_spelled)
        self._selections += 1
        by_look = mode == "fused" and isinstance(cause, events.Tick)
        self._rule.fusion.selected(key, self._now, by_look)
        self._keyboard.press(key)
        self._gate.restart(click_may_follow=by_look)
        self._guard.spend(COSTS.get(key.action, SELECTIONS), key.box.within(box))
        effects: list[Effect] = [
            Selected(
                key,
                self._now,
                look_s * (gazed == key.id and not is_spelled),
                "speller" if is_spelled else mode,
                len(editor.text) - length,
                with_eeg,
            )
        ]
        effects += filter(None, [effect_of(key, self._keyboard, self._placed, self._now)])
        match key.action:
            case "recalibrate":
                self._rest_asked, self._overruled = self._now, None
            case "resume":
                self._overruled = self._eeg.block if self._eeg.asks_for_rest else None
        return effects

    def _changes_to_keep(self) -> list[Effect]:
        overflow, saved = self._keyboard.editor.overflow, self._keyboard.saved
        effects: list[Effect] = [Archive(text) for text in overflow]
        overflow.clear()
        if saved != self._stored:
            self._stored = saved
            effects.append(Store(saved))
        return effects

    def _follow_rest(self) -> None:
        keyboard, block = self._keyboard, self._eeg.block
        if block not in (self._overruled, Block.NO_SIGNAL):
            self._overruled = None
        is_wanted = self._eeg.asks_for_rest and block is not self._overruled
        if is_wanted and not keyboard.is_asleep:
            keyboard.page = "resting"
        elif keyboard.page == "resting" and not is_wanted:
            if self._now - self._rest_asked < REST_ASKED_S:
                return
            keyboard.page = "main"
            self._eeg.trust()
        else:
            return
        self._guard.hold()  # the keys have changed under eyes that were not asking for them
        self._draw()

    @property
    def _uses_eeg(self) -> bool:
        return self.mode in ("fused", "brain") and self._eeg.works

    @property
    def _gaze_counts(self) -> bool:
        return not (self._keyboard.is_speller and self._speller_works)

    def _look(self, event: events.Gaze | events.Pointer) -> bool:
        """Returns whether it is the gaze that types."""
        if isinstance(event, events.Gaze):
            self._pointing.heard = event.t + event.late_s
            x, y = point_of(event, self._keyboard.choices)
            if not self._pointing.follows_pointer and math.isfinite(x + y):
                if self._pointing.source == "tracker":
                    self._windows.see_gaze(event.t, *self._corrected(x, y))
                self._see(event.t, x, y, event.late_s)
                return True
        elif self._placed and self._windows.types(event.window):
            self._pointing.pointed_in = event.window
            if self._pointing.follows_pointer:
                point = Box(event.x, event.y).within(self._placed.box)
                self._see(event.t, point.x, point.y)
                return True
        else:
            self._windows.see_pointer(event.t, event.window, event.x, event.y)
        return False

    def _corrected(self, x: float, y: float) -> tuple[float, float]:
        right, down = self._keyboard.choices.gaze_offset
        return x + right, y + down

    def _see(self, t: float, x: float, y: float, late_s: float = 0.0) -> None:
        x, y = self._corrected(x, y)
        self._gate.add(t, x, y, late_s)
        if self._guard.needs_place:
            boxes = (
                key.box.within(self._placed.box) for key in self._keys.values() if self._placed
            )
            under = next((box for box in boxes if box.contains(x, y)), None)
            self._guard.spend(0, under or FIXATION.within(Box(x, y)))
        self._guard.see(t, x, y)

    def _place(self) -> None:
        """Follow a change of the typing window, or of its place on the screen."""
        typing, before = self._windows.typing, self._placed
        self._placed = typing
        if typing == before:
            return
        self._guard.forget_places()
        if before and typing and (before.window, before.speller) != (typing.window, typing.speller):
            self._guard.hold()
        self._draw()

    def _draw(self) -> None:
        placed = self._placed
        self._keyboard.is_speller = bool(placed and placed.speller)
        keys = self._keyboard.keys(full_screen=bool(placed and placed.full_screen))
        self._keys = {key.id: key for key in keys}
        self._rule.weigh(keys)
        self._gate.dwell_s = self._keyboard.dwell_s
        self._gate.set_targets(
            [Target(key.id, key.box.within(placed.box)) for key in keys] if placed else None
        )

    def _notice(self) -> str:
        if self._keyboard.is_asleep:
            return ""
        last, is_speller = self._keyboard.last, self._keyboard.is_speller
        wants_eeg = self._keyboard.choices.mode in ("fused", "brain") and not is_speller
        explanation = self._eeg.explanation if wants_eeg and not self._eeg.works else ""
        if self._gate.is_lost(self._now) and not is_speller:
            return self._pointing.why_lost(self._now, explanation)
        # A phrase is shown too, for anyone who did not hear it.
        return f"Said: {last.label}" if last and last.action in ("say", "again") else explanation

"""The measuring typist, at the product's own typing session. Its gaze is simulated."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeAlias

from streamer.aid.fusion.rule import SHORTEST_S
from streamer.aid.keyboard import events
from streamer.aid.keyboard.effects import Selected
from streamer.aid.keyboard.layouts import Key
from streamer.aid.keyboard.saved import Saved
from streamer.aid.keyboard.session import TypingSession
from streamer.aid.language.forecast import Language
from streamer.aid.measuring.looks import Looks, StrayLooks
from streamer.aid.measuring.phrases import wanted_key
from streamer.aid.measuring.played import AGAIN_S, PlayedBrain
from streamer.core.gaze.gate import GLANCE_S
from streamer.core.gaze.targets import Box

SEEING_S = 0.25
GLANCE_AWAY_S, THE_TEXT = 0.3, (0.3, 0.08)
MENDING_S = 10.0  # for a setting or the caret that was changed by mistake
LIMIT_S_A_CHARACTER = 10.0
TICK_S, INSTANT_S = 1 / 32, 1e-6
STRIDE_S = 0.499  # after a longer one, the gaze would count as lost

Figures: TypeAlias = dict[str, float]


@dataclass
class Typed:
    characters: int = 0
    seconds: float = 0.0
    selections: int = 0
    wrong: int = 0

    def figures(self) -> Figures:
        return {
            "cpm": round(60 * self.characters / self.seconds, 2),
            "wrong": round(self.wrong / max(self.selections, 1), 4),
        }


class Typist:
    """It adds what it types to `typed`. The keyboard keeps what it learns of this typist."""

    def __init__(self, looks: Looks, saved: Saved, dwell_s: float, language: Language) -> None:
        self._saved, self._dwell_s, self._language = saved, dwell_s, language
        self._strays, self.typed = StrayLooks(looks), Typed()
        self._brain: PlayedBrain | None = None
        self._now, self._point, self._limit_s = 0.0, THE_TEXT, math.inf
        self._session = TypingSession(saved, language, dwell_s)

    def type(
        self, phrases: Sequence[str], brain: PlayedBrain | None = None, limit_s: float = math.inf
    ) -> None:
        self._brain, self._now = brain, 0.0
        self._limit_s = min(limit_s, LIMIT_S_A_CHARACTER * sum(map(len, phrases)))
        self._sit_down()
        for phrase in phrases:
            while (text := self._session.text).lower() != phrase and self._now < self._limit_s:
                self._select(phrase)
            self.typed.characters += len(text) if phrase.startswith(text.lower()) else 0
            self._session.handle(events.StartOver(self._now))
        self.typed.seconds += self._now

    def _sit_down(self, text: str = "") -> None:
        kept = {"text": text, "undo": ((len(text), ""),), "habits": self._session.saved.habits}
        saved = self._saved.model_copy(update=kept)
        self._session = TypingSession(saved, self._language, self._dwell_s)
        self._session.handle(events.WindowShown(self._now - 3, "typist", Box()))
        if self._brain:
            self._session.handle(events.EegState(self._now - 3, None))

    def _select(self, phrase: str) -> None:
        text, keys = self._session.text, self._session.keys
        wanted = wanted_key(text, phrase, keys)
        if self._session.must_move:
            self._look(THE_TEXT, GLANCE_AWAY_S)
        selected = None
        for key, seconds in self._strays.before(wanted, keys, self._session.chances):
            selected = selected or self._look(key.box.centre, seconds)
        while not selected and self._now < self._limit_s:
            if self._brain:
                self._brain.attempt(self._now)
            selected = self._look(wanted.box.centre, AGAIN_S)
        if self._brain:
            self._brain.relax()
        selected_more = selected and self._look(self._point, SEEING_S)
        for key in filter(None, (selected, selected_more)):
            self.typed.selections += 1
            self.typed.wrong += key is selected_more or key.id != wanted.id
        if selected not in (None, wanted) and any(key.id in ("mode", "caret:end") for key in keys):
            self._now += MENDING_S
            self._sit_down(text)

    def _look(self, point: tuple[float, float], seconds: float) -> Key | None:
        """Until it selects, or the time is up."""
        session, brain, start = self._session, self._brain, self._now
        end = start + seconds
        self._point = point
        while True:
            session.handle(events.Gaze(self._now, *point))
            thoughts = brain.events(self._now, session) if brain else []
            for event in (*thoughts, events.Tick(self._now)):
                for effect in session.handle(event):
                    if isinstance(effect, Selected):
                        return effect.key
            if self._now >= end:
                return None
            self._now = min(self._now + self._stride_s(self._now - start), end)

    def _stride_s(self, looked_s: float) -> float:
        """Time leaps to the next moment at which a key could be selected."""
        mode = self._saved.mode
        next_step_s = max(self._brain.due - self._now, 0.0) if self._brain else STRIDE_S
        if mode == "brain":
            return min(next_step_s, STRIDE_S)
        if looked_s < GLANCE_S:
            return GLANCE_S - looked_s + INSTANT_S
        if mode == "fused" and looked_s < SHORTEST_S:
            return min(SHORTEST_S - looked_s + INSTANT_S, STRIDE_S)
        ring = self._session.ring
        full_in_s = looked_s * (1 / ring - 1) + INSTANT_S if ring else STRIDE_S
        return min(max(full_in_s, TICK_S), STRIDE_S, next_step_s)

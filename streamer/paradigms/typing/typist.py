"""The measuring typist, at the product's own typing session. Its gaze is simulated."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from streamer.paradigms.click.switch import Switch
from streamer.paradigms.click.threshold import Threshold
from streamer.paradigms.typing.phrases import wanted_key
from streamer.paradigms.typing.played import ATTEMPT_S, PlayedBrain
from streamer.typing_aid import events
from streamer.typing_aid.effects import Selected
from streamer.typing_aid.gate import GLANCE_S
from streamer.typing_aid.language.forecast import Language
from streamer.typing_aid.layouts import Key
from streamer.typing_aid.saved import Saved
from streamer.typing_aid.session import TypingSession
from streamer.typing_aid.targets import Box
from streamer.typing_aid.view import View

TYPISTS = {"practised": 0.05, "hesitant": 0.25}  # the chance of a thinking look, at each key
SEARCH, THOUGHT = (math.log(0.3), 0.4), (math.log(1.0), 0.6)  # log-normal seconds
ON_SUGGESTIONS = 0.5
SEEING_S = 0.25
GLANCE_AWAY_S, THE_TEXT = 0.3, (0.3, 0.08)
MENDING_S = 10.0  # for a setting that was changed by mistake
TICK_S, STRIDE_S = 1 / 32, 0.45  # time leaps to where the ring will be full, within these


def stray_looks(keys: Sequence[Key], thinks: float, draw: random.Random) -> list[tuple[Key, float]]:
    """Where the gaze goes before it finds the wanted key, and for how long."""
    kinds = [SEARCH] * draw.randrange(3) + [THOUGHT] * (draw.random() < thinks)
    words = [key for key in keys if key.action == "word"] or keys
    looks = []
    for kind in kinds:
        among = words if draw.random() < ON_SUGGESTIONS else keys
        looks.append((among[int(draw.random() * len(among))], draw.lognormvariate(*kind)))
    return looks


@dataclass
class Typed:
    characters: int = 0
    seconds: float = 0.0
    selections: int = 0
    wrong: int = 0

    def figures(self) -> dict[str, float]:
        return {
            "cpm": round(60 * self.characters / self.seconds, 2),
            "wrong": round(self.wrong / max(self.selections, 1), 4),
        }


class Clicker(NamedTuple):
    """What turns scores into clicks, in the brain mode."""

    threshold: Threshold
    switch: Switch
    lag_s: float


class Typist:
    """It adds what it types to `typed`."""

    def __init__(
        self,
        saved: Saved,
        dwell_s: float,
        language: Language,
        typed: Typed,
        brain: PlayedBrain | None = None,
        clicker: Clicker | None = None,
    ) -> None:
        self._saved, self._dwell_s, self._language = saved, dwell_s, language
        self._typed, self._brain, self._clicker = typed, brain, clicker
        self._now, self._point, self._limit_s = 0.0, THE_TEXT, math.inf

    def type(self, phrases: Sequence[str], thinks: float, limit_s: float) -> None:
        self._sit_down()
        self._limit_s = limit_s
        for phrase in phrases:
            draw = random.Random(phrase)  # so that every mode meets the same looks
            while (view := self._session.view()).text.lower() != phrase and self._now < limit_s:
                self._select(view, phrase, thinks, draw)
            done = view.text.lower()
            self._typed.characters += len(done) if phrase.startswith(done) else 0
            self._session.handle(events.StartOver(self._now))
        self._typed.seconds += self._now

    def _sit_down(self, text: str = "") -> None:
        saved = self._saved.model_copy(update={"text": text, "undo": ((len(text), ""),)})
        self._session = TypingSession(saved, self._language, self._dwell_s)
        self._session.handle(events.WindowShown(self._now - 3, "typist", Box()))
        if self._brain:
            self._session.handle(events.EegState(self._now - 3, None))

    def _select(self, view: View, phrase: str, thinks: float, draw: random.Random) -> None:
        keys, wanted = view.keys, wanted_key(view.text, phrase, view.keys)
        if self._session.focus().must_move:
            self._look(THE_TEXT, GLANCE_AWAY_S)
        selected = None
        for key, seconds in stray_looks(keys, thinks, draw):
            selected = selected or self._look(key.box.centre, seconds)
        while not selected and self._now < self._limit_s:
            if self._brain:
                self._brain.attempt(self._now)
            selected = self._look(wanted.box.centre, ATTEMPT_S)
        if self._brain:
            self._brain.relax()
        selected_more = selected and self._look(self._point, SEEING_S)
        for key in filter(None, (selected, selected_more)):
            self._typed.selections += 1
            self._typed.wrong += key is selected_more or key.id != wanted.id
        if selected and selected.id != "back" and any(key.id == "mode" for key in keys):
            self._mend_the_menu(view.text)

    def _mend_the_menu(self, text: str) -> None:
        self._now += MENDING_S
        self._sit_down(text)

    def _look(self, point: tuple[float, float], seconds: float) -> Key | None:
        """Until it selects, or the time is up."""
        session, brain, start = self._session, self._brain, self._now
        end = start + seconds
        self._point = point
        while True:
            session.handle(events.Gaze(self._now, *point))
            for event in (*self._think(), events.Tick(self._now)):
                for effect in session.handle(event):
                    if isinstance(effect, Selected):
                        return effect.key
            if self._now >= end:
                return None
            stride_s = self._stride_s(self._now - start)
            self._now = min(self._now + stride_s, end, max(brain.due, self._now) if brain else end)

    def _stride_s(self, looked_s: float) -> float:
        if looked_s < GLANCE_S:
            return GLANCE_S - looked_s + 1e-6
        ring = 0.0 if self._clicker else self._session.focus().progress
        return min(max(looked_s * (1 / ring - 1) + 1e-6, TICK_S), STRIDE_S) if ring else STRIDE_S

    def _think(self) -> list[events.Event]:
        if not (self._brain and self._brain.due <= self._now):
            return []
        t, step = self._now, self._brain.take()
        happened: list[events.Event] = [events.EegState(t, None)]
        if not self._clicker:
            return [*happened, events.BrainStep(t, step.evidence)]
        threshold, switch, lag_s = self._clicker
        switch.threshold, (gate, _) = threshold.value, self._session.gate_at(t, lag_s)
        threshold.follow(step.score, gate)
        return happened + [events.BrainClick(t, lag_s)] * switch.step(step.score, gate)

"""One typist's speed in each mode, with one person's held-out scores."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TypeAlias

from streamer.decoding.model import Model
from streamer.paradigms.click.evidence import EvidenceScale
from streamer.paradigms.click.switch import Switch
from streamer.paradigms.click.tally import Trace, deal, operating_curve
from streamer.paradigms.click.threshold import Threshold, as_if_idle
from streamer.paradigms.typing.limits import WRONG, StrayLooks
from streamer.paradigms.typing.played import HeldOut, PlayedBrain
from streamer.paradigms.typing.typist import TICK_S, Clicker, Typed, Typist
from streamer.settings.config import Config
from streamer.typing_aid.language.alphabets import alphabet_of
from streamer.typing_aid.language.forecast import Language
from streamer.typing_aid.language.words import words_of
from streamer.typing_aid.look_rule import DWELL_ONLY_EXTRA_S
from streamer.typing_aid.saved import Saved

N_PARTS = 3
LIMIT_S_A_CHARACTER = 10.0
BRAIN_LIMIT_S = 1200.0  # of each part: by clicks alone, some people would never finish

Figures: TypeAlias = dict[str, float]


def language_to_measure(code: str) -> Language:
    """It learns nothing from the phrases."""
    return Language(alphabet_of(code), words_of(code), learns=False)


class Speeds:
    """Each third of the trials is played with a scale, bound and threshold from the other two."""

    def __init__(
        self, phrases: Sequence[str], language: Language, thinks: float, layout: str = "full"
    ) -> None:
        self._phrases, self._language, self._thinks = phrases, language, thinks
        self._layout = layout
        self._strays = StrayLooks(phrases, language, self._saved(), thinks)

    def dwell(self) -> Figures:
        """The fastest fixed dwell that is within the share of wrong selections."""

        def typed_at(seconds: float) -> Figures:
            saved, typed = self._saved(mode="dwell"), Typed()
            dwell_s = seconds - DWELL_ONLY_EXTRA_S
            self._type(Typist(saved, dwell_s, self._language, typed), self._phrases)
            return typed.figures() | {"look_s": round(seconds, 2)}

        look_s = self._strays.dwell_s()
        best, step_s = typed_at(look_s), max(TICK_S, look_s / 30)
        if best["wrong"] <= WRONG:
            while (
                look_s > step_s
                and (faster := typed_at(look_s := look_s - step_s))["wrong"] <= WRONG
            ):
                best = faster
        while best["wrong"] > WRONG:
            best = typed_at(look_s := look_s + step_s)
        return best

    def fused_no_eeg(self) -> Figures:
        saved, typed = self._saved(pace=self._strays.pace(None)), Typed()
        self._type(Typist(saved, 0.0, self._language, typed), self._phrases)
        return typed.figures() | {"pace": round(saved.pace, 1)}

    def fused(self, traces: Sequence[Trace], step_s: float) -> Figures:
        typed, paces = Typed(), []
        for phrases, others, scale, brain in self._parts(traces, step_s):
            paces.append(self._strays.pace(HeldOut(others, scale, step_s)))
            saved = self._saved(pace=paces[-1])
            self._type(Typist(saved, 0.0, self._language, typed, brain), phrases)
        return typed.figures() | {"pace": round(sum(paces) / len(paces), 1)}

    def brain(self, traces: Sequence[Trace], model: Model, config: Config) -> Figures:
        typed, step_s = Typed(), model.parameters["step_s"]
        for phrases, others, _, brain in self._parts(traces, step_s):
            curve = operating_curve(as_if_idle(others, step_s), step_s)
            threshold = Threshold(
                replace(model, arrays={"curve": curve}), config.false_clicks_per_min
            )
            clicker = Clicker(threshold, Switch(threshold.value, step_s), model.lag_s)
            saved = self._saved(mode="brain")
            typist = Typist(saved, config.dwell, self._language, typed, brain, clicker)
            self._type(typist, phrases, BRAIN_LIMIT_S)
        return typed.figures()

    def _parts(
        self, traces: Sequence[Trace], step_s: float
    ) -> Iterator[tuple[Sequence[str], list[Trace], EvidenceScale, PlayedBrain]]:
        for part, (others, own) in enumerate(deal(traces, N_PARTS)):
            scale = EvidenceScale.fit(others, step_s)
            brain = PlayedBrain(HeldOut(own, scale, step_s), seed=part)
            yield self._phrases[part::N_PARTS] or self._phrases, others, scale, brain

    def _saved(self, **choices: object) -> Saved:
        return Saved.model_validate({"layout": self._layout, **choices})

    def _type(self, typist: Typist, phrases: Sequence[str], limit_s: float = math.inf) -> None:
        typist.type(
            phrases, self._thinks, min(LIMIT_S_A_CHARACTER * sum(map(len, phrases)), limit_s)
        )

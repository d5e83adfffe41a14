"""The click decoder, as it runs hop by hop."""

from collections import deque
from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.errors import MismatchError
from streamer.common.events import Block, Decision, DecoderInput, Event, Marker
from streamer.decoding.lda import Linear
from streamer.decoding.model import Model
from streamer.paradigms.click.bipolar import bipolar_power
from streamer.paradigms.click.movement import MovementFeatures, decoder_input
from streamer.paradigms.click.pacer import Pacer
from streamer.paradigms.click.switch import AVERAGE_S, Switch, threshold_for
from streamer.settings.pipeline import Settings

Scorer: TypeAlias = Callable[[DecoderInput], float]


def _paper_scorer(model: Model) -> Scorer:
    pairs, lda = model.arrays["pairs"], Linear(model.arrays["weights"], model.parameters["bias"])

    def score(window: Floats) -> float:
        return float(lda(bipolar_power(window, pairs, model.sfreq)))

    score(np.zeros((len(model.labels), round(model.sfreq))))
    return lambda hop: score(hop.window)


def _default_scorer(model: Model) -> Scorer:
    whiteners, cleaned = model.arrays["whiteners"], bool(model.parameters["cleaned"])
    lda = Linear(model.arrays["weights"], model.parameters["bias"])
    features, trial = (
        MovementFeatures(whiteners, model.sfreq, model.parameters["step_s"]) for _ in range(2)
    )
    float(lda(trial(np.zeros((len(model.labels), 2)))))
    return lambda hop: float(lda(features(decoder_input(hop, cleaned))))


# Each tries its arrays out, so that a damaged model fails when it is opened.
_SCORERS = {"paper": _paper_scorer, "default": _default_scorer}


class ClickDecoder:
    """Decides at the pace that it was trained at; shorter hops in between repeat the score."""

    def __init__(self, model: Model, settings: Settings) -> None:
        step_s = model.parameters["step_s"]
        hops_a_step = step_s / settings.hop_s
        divides = abs(hops_a_step - round(hops_a_step)) < 1e-6
        if settings.window_s != model.settings.window_s or not divides:
            raise MismatchError(
                f"The model was trained on {model.settings.window_s:g} s windows, one every "
                f"{step_s:g} s. Keep window_s, and choose an overlap whose hop divides that step."
            )
        self._pacer = Pacer(step_s, model.sfreq)
        self._scorer = _SCORERS[model.recipe](model)
        self._curve = model.arrays["curve"]
        self._needed = model.arrays["live"].astype(bool).reshape(len(model.labels))
        self._recent: deque[float] = deque(maxlen=max(1, round(AVERAGE_S / step_s)))
        self._switch = Switch(threshold_for(self._curve, settings.false_clicks_per_min), step_s)
        self._score = 0.0

    def mark(self, marker: Marker) -> None:
        """Clicks are self-paced: markers must not influence them."""

    def finish(self) -> list[Event]:
        return []

    def retune(self, settings: Settings) -> None:
        self._switch.threshold = threshold_for(self._curve, settings.false_clicks_per_min)

    def step(self, hop: DecoderInput, decision: Decision) -> tuple[Decision, list[Event]]:
        blocked = decision.blocked
        if not blocked and (hop.bad_channels & self._needed).any():
            blocked = Block.BAD_CHANNEL
        click = False
        if whole_step := self._pacer.add(hop):
            self._recent.append(self._scorer(whole_step))
            self._score = sum(self._recent) / len(self._recent)
            click = self._switch.step(self._score, allowed=decision.gate and not blocked)
        return replace(
            decision,
            score=self._score,
            threshold=self._switch.threshold,
            click=click,
            blocked=blocked,
        ), []


def build_decoder(model: Model, settings: Settings) -> ClickDecoder:
    return ClickDecoder(model, settings)

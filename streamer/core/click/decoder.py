"""The click decoder, as it runs hop by hop."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import MismatchError
from streamer.base.events import Block, Decision, DecoderInput, Event, Evidence, Marker, Verdict
from streamer.base.settings.pipeline import Settings
from streamer.core.click.bipolar import bipolar_power
from streamer.core.click.evidence import EvidenceScale, evidence_of_click, with_step_before
from streamer.core.click.movement import CONTRASTS, MovementFeatures
from streamer.core.click.pacer import STEP_S, Pacer
from streamer.core.click.switch import Average
from streamer.core.click.threshold import Calibration, Clicker
from streamer.core.decoding.lda import Linear
from streamer.core.decoding.model import Model

# From a step to its score, and to those for attempts of each age if the recipe has them.
Scorer: TypeAlias = Callable[[DecoderInput], tuple[float, Floats | None]]


def _paper_scorer(model: Model) -> Scorer:
    pairs, lda = model.arrays["pairs"], Linear(model.arrays["weights"], model.parameters["bias"])
    return lambda hop: (float(lda(bipolar_power(hop.window, pairs, model.sfreq))), None)


def _default_scorer(model: Model) -> Scorer:
    arrays, parameters = model.arrays, model.parameters
    lda, contrast = Linear(arrays["weights"], parameters["bias"]), CONTRASTS[model.recipe]
    extract = MovementFeatures(arrays["whiteners"], model.sfreq, parameters["step_s"], contrast)

    def score(hop: DecoderInput) -> tuple[float, Floats | None]:
        # The signal before the high-pass, less the cleaner's artefact if the model reads that.
        features = extract(
            hop.wideband - (hop.filtered - hop.clean) if parameters.get("cleaned") else hop.wideband
        )
        by_age = (
            arrays["age_weights"] @ features + arrays["age_biases"] if contrast.brief_s else None
        )
        return float(lda(features)), by_age

    return score


_SCORERS = {"paper": _paper_scorer, **dict.fromkeys(CONTRASTS, _default_scorer)}


def _try_out(model: Model) -> None:
    """So that a damaged model fails when it is opened."""
    flat, good = (
        np.zeros((len(model.labels), round(model.sfreq))),
        np.zeros(len(model.labels), bool),
    )
    _, by_age = _SCORERS[model.recipe](model)(
        DecoderInput(0, flat[0], flat, flat, flat, Verdict(), good, None, flat)
    )
    if by_age is not None:
        EvidenceScale(*model.arrays["evidence_scale"])(by_age)


class ClickDecoder:
    """Decides at the pace that it was trained at; shorter hops in between repeat the score."""

    def __init__(self, model: Model, settings: Settings) -> None:
        step_s = model.parameters["step_s"]
        if not STEP_S / 2 < step_s <= model.settings.window_s:
            raise ValueError(f"a step of {step_s:g} s")
        hops_a_step = step_s / settings.hop_s
        divides = abs(hops_a_step - round(hops_a_step)) < 1e-6
        if settings.window_s != model.settings.window_s or not divides:
            raise MismatchError(
                f"The model was trained on {model.settings.window_s:g} s windows, one every "
                f"{step_s:g} s. Keep window_s, and choose an overlap whose hop divides that step."
            )
        _try_out(model)
        self._model, self._step_s = model, step_s
        self._pacer = Pacer(step_s, model.sfreq)
        self._scorer = _SCORERS[model.recipe](model)
        self._needed = model.arrays["live"].astype(bool).reshape(len(model.labels))
        self._average = Average(step_s)
        self._clicker = Clicker(Calibration.of(model), settings.false_clicks_per_min)
        self._score, self._threshold = 0.0, self._clicker.threshold
        self._by_age: Floats = np.zeros(0)

    def mark(self, marker: Marker) -> None:
        """Clicks are self-paced: markers must not influence them."""

    def finish(self) -> list[Event]:
        return []

    def retune(self, settings: Settings) -> None:
        self._clicker.per_min = settings.false_clicks_per_min
        self._threshold = self._clicker.threshold

    def step(self, hop: DecoderInput, decision: Decision) -> tuple[Decision, list[Event]]:
        blocked = decision.blocked
        if not blocked and (hop.bad_channels & self._needed).any():
            blocked = Block.BAD_CHANNEL
        click, evidence = False, None
        if whole_step := self._pacer.add(hop):
            score, by_age = self._scorer(whole_step)
            self._score = self._average(score)
            self._threshold = self._clicker.threshold
            click = self._clicker.step(self._score, decision.gate, bool(blocked))
            evidence = self._evidence(by_age)
        return replace(
            decision,
            score=self._score,
            threshold=self._threshold,
            click=click,
            blocked=blocked,
            evidence=None if blocked else evidence,
        ), []

    def _evidence(self, by_age: Floats | None) -> Evidence | None:
        if not self._model.report.get("better_than_chance"):
            return None
        if by_age is None:
            nats = evidence_of_click(self._score > self._threshold, self._step_s)
        else:
            before, self._by_age = self._by_age if len(self._by_age) else by_age, by_age
            scale = EvidenceScale(*self._model.arrays["evidence_scale"])
            nats = scale(with_step_before(by_age, before))
        return Evidence(self._step_s, tuple(nats.tolist()))


def build_decoder(model: Model, settings: Settings) -> ClickDecoder:
    return ClickDecoder(model, settings)

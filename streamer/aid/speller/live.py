"""The P300 speller in a running daemon: it joins the typing session, the flashes and the scores."""

import math
from contextlib import suppress
from dataclasses import dataclass
from statistics import NormalDist

from streamer.aid.keyboard.events import Dozed, Spelled, SpellerState
from streamer.aid.keyboard.live import LiveTyping
from streamer.aid.keyboard.view import View
from streamer.aid.profiles.live import LiveProfile, ProfileChanged
from streamer.aid.speller.presenter import Presenter, Shown
from streamer.aid.speller.rounds import PAUSE_S, Flashing, Rounds
from streamer.base.errors import StreamerError
from streamer.base.events import PageFlash
from streamer.base.settings.config import Config
from streamer.core.decoding.model import Model
from streamer.edges.timebase.clock import now
from streamer.service.control import Control
from streamer.service.outputs.bus import PublishedHop
from streamer.service.outputs.payloads import Status

NO_SCORE_S = 8.0  # of flashing
NO_MODEL = "The speller is not trained yet. Choose it on the training page."
NO_EEG = "There is no signal from a cap, so the speller waits. A long look reaches Call and Menu."
NO_SCORES = "The flashes get no scores. Check the electrodes, and close other programs."
IN_A_LESSON = "A lesson is flashing on the training page."


@dataclass(frozen=True)
class SpellerProblem:
    text: str  # empty once it is over


def flashing_of(config: Config) -> Flashing:
    return Flashing(1 / config.flash_rate_hz, config.flash_groups, config.speller_confidence)


def trained_separation(model: Model) -> float:
    """An earlier release's model has none, and its held-out AUC tells the same."""
    area = min(max(float(model.report.get("auc", 0.5)), 0.501), 0.9999)
    return float(model.parameters.get("separation") or math.sqrt(2) * NormalDist().inv_cdf(area))


class LiveSpeller:
    """It holds no rule of spelling. It flashes in the typing window, if that is the speller."""

    def __init__(
        self, control: Control, typing: LiveTyping, profile: LiveProfile, presenter: Presenter
    ) -> None:
        self._control, self._typing = control, typing
        self._profile, self._presenter = profile, presenter
        self._rounds: Rounds | None = None
        self._made_for: tuple[Model, Flashing] | None = None
        self._window: str | None = None  # in which a round runs
        self._offered: object = None  # what that round was begun on
        self._scored_at = -math.inf
        self.problem = ""

    async def run(self) -> None:
        kinds = (View, Status, ProfileChanged, PublishedHop, Shown)
        with self._control.subscribe(*kinds, size=1024) as messages:
            try:
                async for message in messages:
                    if isinstance(message, PublishedHop):
                        self._take_scores(message)
                    elif isinstance(message, Shown):
                        self._pause_if_dozing()
                    else:
                        await self._follow()
            finally:
                self._halt()

    async def _follow(self) -> None:
        view = self._typing.view()
        if view.typing_window and self._presenter.owner in (None, self._window):
            with suppress(StreamerError):  # the status says what is wrong with a model
                await self._profile.prefer("p300" if view.speller else "click")
            view = self._typing.view()
        model, problem = self._control.loadout.model, self._obstacle()
        if not (view.speller and view.accepts_flashes and model) or problem:
            self._halt()
        else:
            self._begin_if_new(model)
            problem = NO_SCORES * (now() - self._scored_at > NO_SCORE_S)
        self._typing.send(SpellerState(now(), bool(self._window) and not problem))
        if problem != self.problem:
            self.problem = problem
            self._control.publish(SpellerProblem(problem))

    def _obstacle(self) -> str:
        model = self._control.loadout.model
        if not (model and model.kind == "p300") or self._control.simulated:
            return NO_MODEL
        if self._control.status.state not in ("running", "calibrating"):
            return NO_EEG
        if problem := self._control.model_problem:
            return problem
        return IN_A_LESSON * (self._presenter.owner not in (None, self._window))

    def _begin_if_new(self, model: Model) -> None:
        view, chances = self._typing.offer()
        made_for = model, flashing_of(self._control.config)
        offered = view.typing_window, view.selections, view.keys, made_for
        if not view.typing_window or (offered == self._offered and self._presenter.owner):
            return
        if not self._rounds or made_for != self._made_for:
            self._rounds, self._made_for = Rounds(made_for[1], trained_separation(model)), made_for
        if not self._window:
            self._scored_at = now()
        self._window, self._offered = view.typing_window, offered
        self._rounds.begin(view.keys, chances)
        self._presenter.begin(self._window, view.keys, self._rounds.next_group, PAUSE_S)

    def _take_scores(self, hop: PublishedHop) -> None:
        for flash in hop.result.events:
            if not (isinstance(flash, PageFlash) and self._window and self._rounds):
                continue
            self._scored_at = now()
            group = self._presenter.claim(self._window, flash.ticket)
            if group and (key := self._rounds.take(group, flash.score)):
                self._select(key.id)

    def _pause_if_dozing(self) -> None:
        is_flashing = self._window and self._presenter.owner == self._window
        if is_flashing and self._rounds and self._rounds.has_dozed_off:
            self._typing.send(Dozed(now()))

    def _select(self, key_id: str) -> None:
        self._presenter.halt(self._window)  # until the view shows what follows
        self._typing.send(Spelled(now(), key_id))

    def _halt(self) -> None:
        if self._window:
            self._presenter.halt(self._window)
        self._window = self._offered = None

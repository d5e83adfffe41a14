"""The P300 decoder, as it runs hop by hop."""

import math

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.events import Decision, DecoderInput, Event, Flash, Marker, PageFlash, PageMarker
from streamer.base.settings.pipeline import Settings
from streamer.core.decoding.epochs import Agenda, History
from streamer.core.decoding.model import Model
from streamer.core.p300.board import Board
from streamer.core.p300.markers import Cue, CueReader
from streamer.core.p300.scorer import Scorer
from streamer.core.p300.speller import Speller
from streamer.core.p300.waveforms import Waveforms


class P300Decoder:
    def __init__(self, model: Model, settings: Settings) -> None:
        parameters = model.parameters
        live = model.arrays["live"].astype(bool).reshape(len(model.labels))
        self._history = History(settings, model.sfreq, live, parameters["epoch_s"])
        self._waveforms, self._scorer = Waveforms(model.sfreq), Scorer.from_arrays(model.arrays)
        self._score(np.zeros((live.sum(), self._history.n_samples)))
        self._read = CueReader(parameters["oddball"])
        self._agenda: Agenda[Cue] = Agenda()
        self._speller = None
        if parameters["classes"]:
            symbols, codes = tuple(map(str, parameters["classes"])), tuple(parameters["codes"])
            board = Board(symbols, parameters["n_columns"], codes)
            self._speller = Speller(board, parameters["stop_at"], parameters.get("separation"))
        self._lag_s = 0.0  # from the latest cue to its turn: late markers are not a pause

    def mark(self, marker: Marker) -> None:
        if isinstance(marker, PageMarker):
            if marker.ticket and (cue := CueReader()(marker)):
                self._agenda.add(cue.t, cue._replace(target=None, ticket=marker.ticket))
        elif cue := self._read(marker):
            self._agenda.add(cue.t, cue._replace(target=None))

    def retune(self, settings: Settings) -> None:
        self._history.retune(settings)

    def step(self, hop: DecoderInput, decision: Decision) -> tuple[Decision, list[Event]]:
        self._history.add(hop)
        events = self._follow(self._agenda.take(self._is_due))
        if self._speller:
            events += self._speller.conclude_if_idle(self._history.newest - self._lag_s)
        return decision, events

    def finish(self) -> list[Event]:
        """Settle a letter whose last epochs were cut off, but not one that never stopped."""
        events = self._follow(self._agenda.take(lambda cue: cue.t <= self._history.newest))
        return events + (self._speller.conclude_if_idle(math.inf) if self._speller else [])

    def _is_due(self, cue: Cue) -> bool:
        if cue.kind == "flash":
            return self._history.has_passed(cue.t)
        return cue.t <= self._history.newest

    def _follow(self, cues: list[Cue]) -> list[Event]:
        events: list[Event] = []
        for cue in cues:
            self._lag_s = self._history.newest - cue.t
            epoch = self._history.cut(cue.t) if cue.kind == "flash" else None
            score = None if epoch is None else self._score(epoch)
            if score is not None:
                flash = cue.t, cue.code, score
                events.append(PageFlash(*flash, cue.ticket) if cue.ticket else Flash(*flash))
            if self._speller and not cue.ticket:
                events += self._speller.follow(cue, score)
        return events

    def _score(self, epoch: Floats) -> float:
        return float(self._scorer(self._waveforms(epoch)[None]).item())


def build_decoder(model: Model, settings: Settings) -> P300Decoder:
    return P300Decoder(model, settings)

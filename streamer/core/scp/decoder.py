"""The SCP decoder, as it runs hop by hop."""

import math

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.events import Decision, DecoderInput, Event, Marker, Trial
from streamer.base.settings.pipeline import Settings
from streamer.core.decoding.epochs import Agenda, History
from streamer.core.decoding.model import Model
from streamer.core.scp.classifier import Classifier
from streamer.core.scp.features import FEATURES

TRIAL_MARKER = "trial"
SAME_TRIAL_S = 0.25  # a program may send both `trial` and the label


class ScpDecoder:
    def __init__(self, model: Model, settings: Settings) -> None:
        parameters = model.parameters
        live = model.arrays["live"].astype(bool).reshape(len(model.labels))
        self._history = History(settings, model.sfreq, live, parameters["epoch_s"])
        self._sfreq, self._labels = model.sfreq, [str(label) for label in parameters["classes"]]
        self._features = FEATURES[parameters["features"]]
        self._classifier = Classifier.from_arrays(parameters["classifier"], model.arrays)
        support = self._support(np.zeros((live.sum(), self._history.n_samples)))
        if len(self._labels) < 2 or support.shape != (len(self._labels),):
            raise ValueError("its classifier does not fit its labels")
        self._agenda: Agenda[float] = Agenda()
        self._last_onset = -math.inf

    def mark(self, marker: Marker) -> None:
        """Only the marker's time is kept, so a label cannot reach the classifier."""
        if marker.text == TRIAL_MARKER or marker.text in self._labels:
            self._agenda.add(marker.t, marker.t)

    def retune(self, settings: Settings) -> None:
        self._history.retune(settings)

    def step(self, hop: DecoderInput, decision: Decision) -> tuple[Decision, list[Event]]:
        self._history.add(hop)
        events: list[Event] = []
        for t in self._agenda.take(self._history.has_passed):
            if abs(t - self._last_onset) < SAME_TRIAL_S:
                continue
            self._last_onset = t
            if (trial := self._history.cut(t)) is not None:
                support = self._support(trial)
                second, best = np.argsort(support)[-2:]
                events.append(Trial(t, self._labels[best], float(support[best] - support[second])))
        return decision, events

    def finish(self) -> list[Event]:
        """The signal has ended. A trial that it cut short gives no result."""
        return []

    def _support(self, trial: Floats) -> Floats:
        return np.asarray(self._classifier(self._features(trial, self._sfreq)[None])[0])


def build_decoder(model: Model, settings: Settings) -> ScpDecoder:
    return ScpDecoder(model, settings)

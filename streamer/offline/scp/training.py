"""Training the slow-cortical-potential decoder, and saying how well it will work."""

import logging
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from streamer.base.arrays import Flags, Floats, Ints
from streamer.base.errors import StreamerError
from streamer.base.events import LOST_PREFIX, Marker
from streamer.base.progress import Progress, no_progress, part_of
from streamer.core.decoding.epochs import MAX_EPOCH_S
from streamer.core.decoding.model import Model
from streamer.core.scp.decoder import SAME_TRIAL_S, TRIAL_MARKER
from streamer.core.scp.features import FEATURES
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.learning.training import (
    collect_epochs,
    live_channels,
    markers_found,
    recipe_named,
    training_spec,
)
from streamer.offline.scp.recipes import DEFAULT_RECIPE, RECIPES, Recipe

log = logging.getLogger(__name__)

# No filter at all: the level is the signal, and no feature reaches the mains.
CHAIN_DEFAULTS = {"method": "none", "highpass": 0.0, "notch": 0.0}
DEFAULT_LABELS = ("up", "down")
DEFAULT_TRIAL_S = 3.5
MIN_TRIAL_S = 0.5
MIN_TRIALS = 10  # of each class
N_FOLDS = 10
SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Trials:
    """The usable trials, as the decoder would get them from `spec`."""

    spec: PipelineSpec
    live: Flags
    names: Sequence[str]
    classes: Ints  # indices into `names`
    epochs: Floats  # (trials, live channels, samples)
    epoch_s: float

    def features(self, recipe: Recipe) -> Floats:
        assert self.spec.baseline
        measure: Callable[[Floats, float], Floats] = FEATURES[recipe.features]
        return np.array([measure(epoch, self.spec.baseline.sfreq) for epoch in self.epochs])


def train_scp(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    events: Sequence[str] = (),
    recipe: str = DEFAULT_RECIPE,
    duration_s: float | None = None,
    progress: Progress = no_progress,
) -> Model:
    """`events` name the classes' markers, each of which starts a trial of `duration_s`."""
    cook = recipe_named(recipe, RECIPES, "SCP")
    trials = collect(recordings, spec, events, duration_s, part_of(progress, 0, 0.6))
    features = trials.features(cook)
    guesses = cross_validate(features, trials.classes, cook, part_of(progress, 0.6, 0.35))
    classifier = cook.fit(features, trials.classes)
    parameters = {
        "classes": list(trials.names),
        "epoch_s": trials.epoch_s,
        "features": cook.features,
        "classifier": classifier.kind,
    }
    arrays, report = (
        classifier.to_arrays() | {"live": trials.live},
        _report(guesses, trials.classes),
    )
    progress(1.0)
    assert trials.spec.baseline
    settings, baseline = trials.spec.settings, trials.spec.baseline
    return Model("scp", recipe, settings, baseline, parameters, arrays, report)


def collect(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    events: Sequence[str],
    duration_s: float | None,
    progress: Progress = no_progress,
) -> Trials:
    """Run the pipeline over the recordings, and keep each labelled trial."""
    names = _class_names(recordings, events)
    cues = [[m for m in recording.markers if m.text in names] for recording in recordings]
    epoch_s = _trial_length(cues, duration_s)
    settings = spec.settings.updated(**CHAIN_DEFAULTS | spec.settings.given())
    if settings.highpass:
        log.warning("A high-pass removes much of a slow potential. Consider --highpass 0.")
    spec = training_spec(recordings, replace(spec, settings=settings))
    assert spec.baseline
    live = live_channels(spec.baseline)
    onsets = [[marker.t for marker in markers] for markers in cues]
    kept = collect_epochs(recordings, spec, live, onsets, epoch_s, np.asarray, progress)
    epochs = [epoch for found in kept for epoch in found.values()]
    classes = [
        names.index(markers[i].text)
        for markers, found in zip(cues, kept, strict=True)
        for i in found
    ]
    marked = sum(map(len, cues))
    if min(classes.count(i) for i in range(len(names))) < MIN_TRIALS:
        raise StreamerError(
            f"Only {len(classes)} of {marked} trials have usable EEG, and each class needs "
            f"{MIN_TRIALS}. Leave bad channels out with --channels, or record again without gaps."
        )
    if len(classes) < marked:
        log.warning("%d of %d trials have no usable EEG.", marked - len(classes), marked)
    return Trials(spec, live, names, np.array(classes), np.array(epochs), epoch_s)


def cross_validate(
    features: Floats, classes: Ints, recipe: Recipe, progress: Progress = no_progress
) -> Ints:
    """Each trial's class, from a classifier that never saw its block of each class's trials."""
    fold, guesses = np.empty_like(classes), np.empty_like(classes)
    for value, count in enumerate(np.bincount(classes)):
        fold[classes == value] = np.arange(count) * N_FOLDS // count
    for i in range(N_FOLDS):
        classifier = recipe.fit(features[fold != i], classes[fold != i])
        guesses[fold == i] = classifier(features[fold == i]).argmax(axis=1)
        progress((i + 1) / N_FOLDS)
    return guesses


def describe(report: dict[str, Any]) -> str:
    """The held-out estimate, in plain words."""
    text = (
        f"Expect about {report['accuracy']:.0%} of trials to be right ({report['right']} of "
        f"{report['trials']} in held-out blocks)."
    )
    if not report["better_than_chance"]:
        text += (
            f" This model is no better than chance, which gets {report['chance']:.0%}. Check that "
            "the amplifier passes DC, check the markers, and record more trials."
        )
    return text


def _class_names(recordings: Sequence[Recording], events: Sequence[str]) -> list[str]:
    texts = (m.text for r in recordings for m in r.markers if not m.text.startswith(LOST_PREFIX))
    counts = Counter(text for text in texts if text != TRIAL_MARKER)
    unasked = sorted(counts) if len(counts) == 2 and set(counts) != set(DEFAULT_LABELS) else None
    names = list(dict.fromkeys(events or unasked or DEFAULT_LABELS))
    rarest = min(names, key=lambda name: counts[name])
    if len(names) < 2 or counts[rarest] < MIN_TRIALS:
        problem = "only one is named" if len(names) < 2 else f"{rarest!r} has {counts[rarest]}"
        raise StreamerError(
            f"SCP needs two classes or more with at least {MIN_TRIALS} trials each, and {problem}. "
            f"{markers_found(recordings)} Name the classes with --event A,B, or record more."
        )
    return names


def _trial_length(cues: Sequence[Sequence[Marker]], duration_s: float | None) -> float:
    if duration_s is None:
        marked_s = min(marker.duration for markers in cues for marker in markers)
        duration_s = marked_s if marked_s >= MIN_TRIAL_S else DEFAULT_TRIAL_S
    if not MIN_TRIAL_S <= duration_s <= MAX_EPOCH_S:
        raise StreamerError(
            f"A trial of {duration_s:g} s cannot be decoded. Give a --duration from "
            f"{MIN_TRIAL_S:g} to {MAX_EPOCH_S:g} s."
        )
    spacing_s = min(np.diff([m.t for m in markers]).min(initial=np.inf) for markers in cues)
    if spacing_s < duration_s - SAME_TRIAL_S:  # shared samples would flatter the estimate
        raise StreamerError(
            f"Trials of {duration_s:g} s would overlap, since two start {spacing_s:.2f} s apart. "
            "Give a shorter --duration, or name only the trials' markers with --event."
        )
    return duration_s


def _report(guesses: Ints, classes: Ints) -> dict[str, Any]:
    right, chance = int((guesses == classes).sum()), np.bincount(classes).max() / len(classes)
    p_value = special.bdtrc(right - 1, len(classes), chance) if right else 1.0
    return {
        "accuracy": right / len(classes),
        "right": right,
        "trials": len(classes),
        "chance": float(chance),
        "better_than_chance": bool(p_value < SIGNIFICANCE),
    }

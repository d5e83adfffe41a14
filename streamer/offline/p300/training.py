"""Training the P300 speller, and saying how well it will work."""

import logging
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.base.errors import StreamerError
from streamer.base.progress import Progress, no_progress, part_of
from streamer.core.decoding.model import Model
from streamer.core.p300.board import Board
from streamer.core.p300.waveforms import Waveforms
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.learning.training import (
    collect_epochs,
    live_channels,
    recipe_named,
    training_spec,
)
from streamer.offline.p300.flashes import MIN_FLASHES, Flashes, find_board, find_flashes
from streamer.offline.p300.recipes import DEFAULT_RECIPE, RECIPES, Recipe
from streamer.offline.p300.tally import LEAST_SEPARATION, auc, separation_of, spell

log = logging.getLogger(__name__)

CHAIN_DEFAULTS = {"method": "none", "highpass": 1.0}
EPOCH_RANGE_S = (0.3, 2.0)
MIN_FOLD_FLASHES = 5  # of each class
SIGNIFICANCE = 0.01


@dataclass(frozen=True)
class Responses:
    """The EEG after each flash, as the decoder would get it from `spec`."""

    flashes: Flashes
    spec: PipelineSpec
    live: Flags
    labels: Sequence[str]  # of the live channels
    usable: Flags
    waves: Floats  # (flashes, live channels, points), zero where not usable
    epoch_s: float


def train_p300(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    events: Sequence[str] = (),
    recipe: str = DEFAULT_RECIPE,
    duration_s: float | None = None,
    progress: Progress = no_progress,
    *,
    board: Board | None = None,
    stop_at: float | None = None,
) -> Model:
    """`events` name an oddball task's target and non-target, and give a model with no letters."""
    recipe_named(recipe, RECIPES, "P300")
    if stop_at is not None and not 0.5 <= stop_at < 1:
        raise StreamerError(f"--stop-at is {stop_at:g}. Give a probability from 0.5 to under 1.")
    if events and (board or stop_at):
        raise StreamerError(
            "The markers of --event have no flash codes, so they cannot spell. "
            "Leave out --event, or --matrix, --choices and --stop-at."
        )
    flashes = find_flashes(recordings, events)
    is_of_page = flashes.have_no_codes and not (board or stop_at)
    board = None if events or is_of_page else find_board(recordings, flashes, board)
    return fit_p300(
        recordings, spec, flashes, recipe, progress,
        board=board, stop_at=stop_at, events=events, duration_s=duration_s,
    )[0]  # fmt: skip


def fit_p300(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    flashes: Flashes,
    recipe: str = DEFAULT_RECIPE,
    progress: Progress = no_progress,
    *,
    board: Board | None = None,
    stop_at: float | None = None,
    events: Sequence[str] = (),
    duration_s: float | None = None,
) -> tuple[Model, Floats]:
    """The model, and each flash's held-out score. With no `board` it gives no letters."""
    cook = RECIPES[recipe]
    epoch_s = cook.epoch_s if duration_s is None else duration_s
    responses = collect(recordings, spec, flashes, epoch_s, part_of(progress, 0, 0.5))
    held_out = cross_validate(responses, cook, part_of(progress, 0.5, 0.45))
    slope, offset = calibration(held_out, flashes.target)
    evidence, usable = slope * held_out + offset, responses.usable
    scorer = cook.fit(responses.waves[usable], flashes.target[usable], responses.labels)
    parameters = {
        "classes": list(board.symbols) if board else [],
        "n_columns": board.n_columns if board else 0,
        "codes": list(board.codes) if board else [],
        "oddball": list(events),
        "epoch_s": epoch_s,
        "stop_at": stop_at,
        "separation": separation_of(evidence, flashes.target),
    }
    arrays = scorer.scaled(slope, offset).to_arrays() | {"live": responses.live}
    report = _report(flashes, evidence, board, stop_at)
    progress(1.0)
    settings, baseline = responses.spec.settings, responses.spec.baseline
    assert baseline
    return Model("p300", recipe, settings, baseline, parameters, arrays, report), evidence


def collect(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    flashes: Flashes,
    epoch_s: float,
    progress: Progress = no_progress,
    reduce: Callable[[Floats], Floats] | None = None,
) -> Responses:
    """Run the pipeline over the recordings. `reduce` takes the place of the waveforms."""
    if not EPOCH_RANGE_S[0] <= epoch_s <= EPOCH_RANGE_S[1]:
        raise StreamerError(
            f"--duration is {epoch_s:g} s. Give a P300 epoch of {EPOCH_RANGE_S[0]:g} to "
            f"{EPOCH_RANGE_S[1]:g} s, or leave it out."
        )
    settings = spec.settings.updated(**CHAIN_DEFAULTS | spec.settings.given())
    spec = training_spec(recordings, replace(spec, settings=settings))
    assert spec.baseline
    sfreq, live = spec.baseline.sfreq, live_channels(spec.baseline)
    by_file = [np.flatnonzero(flashes.file == file) for file in range(len(recordings))]
    onsets = [flashes.t[indices].tolist() for indices in by_file]
    reduce = reduce or Waveforms(sfreq)
    epochs = collect_epochs(recordings, spec, live, onsets, epoch_s, reduce, progress)
    kept = {
        int(indices[i]): wave
        for indices, waves in zip(by_file, epochs, strict=True)
        for i, wave in waves.items()
    }
    usable = np.isin(np.arange(len(flashes.t)), list(kept))
    _check_enough(flashes, usable, epoch_s)
    blank = np.zeros_like(next(iter(kept.values())))
    waves = np.array([kept.get(i, blank) for i in range(len(usable))])
    labels = [label for label, alive in zip(spec.baseline.labels, live, strict=True) if alive]
    return Responses(flashes, spec, live, labels, usable, waves, epoch_s)


def cross_validate(
    responses: Responses, recipe: Recipe, progress: Progress = no_progress
) -> Floats:
    """Each flash's score from a classifier that never saw it; NaN where it was not usable."""
    flashes, usable = responses.flashes, responses.usable
    scores, folds = np.full(len(usable), np.nan), list(flashes.folds(responses.epoch_s))
    for done, (train, test) in enumerate(folds, 1):
        train, test = train & usable, test & usable
        scorer = recipe.fit(responses.waves[train], flashes.target[train], responses.labels)
        if test.any():
            scores[test] = scorer(responses.waves[test])
        progress(done / len(folds))
    return scores


def calibration(held_out: Floats, target: Flags) -> tuple[float, float]:
    """The slope and offset that make scores log likelihood ratios, for Gaussians of one width."""
    hit, other = np.nanmean(held_out[target]), np.nanmean(held_out[~target])
    deviation = np.nanstd(held_out - np.where(target, hit, other)) + 1e-30
    slope = max(float((hit - other) / deviation), LEAST_SEPARATION) / deviation
    return float(slope), float(-slope * (hit + other) / 2)


def held_out_evidence(responses: Responses, recipe: Recipe) -> Floats:
    scores = cross_validate(responses, recipe)
    slope, offset = calibration(scores, responses.flashes.target)
    return slope * scores + offset


def describe(report: dict[str, Any]) -> str:
    """The held-out estimate, in plain words."""
    text = f"Single flashes score an AUC of {report['auc']:.2f} ({report['flashes']} held out)."
    if report.get("letters"):
        text += (
            f" {report['letters_right']} of {report['letters']} held-out letters were right, after "
            f"{report['repetitions']:.1f} repetitions on average."
        )
    if not report["better_than_chance"]:
        text += (
            " This model is no better than chance. Check the electrodes at the back of the head "
            "and the markers' timing, and record more letters."
        )
    return text


def _check_enough(flashes: Flashes, usable: Flags, epoch_s: float) -> None:
    def fewest(chosen: Flags) -> int:
        return int(np.bincount(flashes.target[chosen], minlength=2).min())

    if fewest(usable) < MIN_FLASHES:
        raise StreamerError(
            f"Only {usable.sum()} of {len(usable)} flashes have usable EEG: gaps, bad channels or "
            "--reject block the rest. Leave bad channels out with --channels, or record again."
        )
    if any(fewest(usable & train) < MIN_FOLD_FLASHES for train, _ in flashes.folds(epoch_s)):
        raise StreamerError(
            "Nearly all usable targets or non-targets lie in one part of the recordings, so none "
            "can be held out. Record more letters."
        )
    if not usable.all():
        log.warning("%d of %d flashes have no usable EEG.", (~usable).sum(), len(usable))


def _report(
    flashes: Flashes, scores: Floats, board: Board | None, stop_at: float | None
) -> dict[str, Any]:
    area, p_value = auc(scores, flashes.target)
    report = {
        "auc": area,
        "flashes": int(np.isfinite(scores).sum()),
        "better_than_chance": p_value < SIGNIFICANCE,
    }
    if board:
        separation = separation_of(scores, flashes.target)
        right, letters, repetitions, _ = spell(flashes, scores, board, None, stop_at, separation)
        report |= {"letters_right": right, "letters": letters, "repetitions": repetitions}
    return report

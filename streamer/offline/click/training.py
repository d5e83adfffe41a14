"""Training the brain switch, and saying how well it will work."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from streamer.base.errors import StreamerError
from streamer.base.events import LOST_PREFIX, SHAM_MARKER
from streamer.base.progress import Progress, no_progress, part_of
from streamer.core.click.pacer import step_for
from streamer.core.decoding.model import Model
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.calibration import calibrate
from streamer.offline.click.default_recipe import DefaultRecipe
from streamer.offline.click.estimate import against_chance, estimate
from streamer.offline.click.evidence_scale import fit_evidence_scale
from streamer.offline.click.paper_recipe import PaperRecipe
from streamer.offline.click.recipe import Recipe
from streamer.offline.click.runs import Steps, collect_run
from streamer.offline.click.tally import Movements, Trace
from streamer.offline.learning.training import (
    live_channels,
    markers_found,
    recipe_named,
    training_spec,
)
from streamer.offline.playback import play

RECIPES: dict[str, type[Recipe]] = {"default": DefaultRecipe, "paper": PaperRecipe}
DEFAULT_RECIPE = "default"
USUAL_EVENTS = ("switch", "cue", "move")
MIN_MOVEMENTS = 10
MIN_REST_S = 20.0
REACTION_S = 0.5  # from a cue to the movement
LAG_RANGE_S = (0.2, 1.0)


def train_click(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    events: Sequence[str] = (),
    recipe: str = DEFAULT_RECIPE,
    duration_s: float | None = None,
    progress: Progress = no_progress,
) -> Model:
    """`events` name the movements' markers; `duration_s` makes them cues of that length."""
    return fit_click(recordings, spec, events, recipe, duration_s, progress)[0]


def fit_click(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    events: Sequence[str] = (),
    recipe: str = DEFAULT_RECIPE,
    duration_s: float | None = None,
    progress: Progress = no_progress,
    unsure: Sequence[Recording] = (),
) -> tuple[Model, list[Trace]]:
    """The model, and each recording's held-out scores.

    It learns from the `unsure` recordings too, but they set no threshold and are in no estimate.
    """
    n_sure, recordings = len(recordings), [*recordings, *unsure]
    make_recipe = recipe_named(recipe, RECIPES, "click")
    movements = find_movements(recordings, events, duration_s)
    if make_recipe.method and "method" not in spec.settings.given():
        spec = replace(spec, settings=spec.settings.updated(method=make_recipe.method))
    spec = training_spec(recordings, spec)
    assert spec.baseline
    live = live_channels(spec.baseline)
    cook, share = make_recipe(spec.baseline, live), 0.5 / len(recordings)
    played = (
        spec if cook.reads_cleaned else replace(spec, settings=spec.settings.updated(method="none"))
    )
    runs = [
        collect_run(recording, played, moves, live, cook.keep, part_of(progress, i * share, share))
        for i, (recording, moves) in enumerate(zip(recordings, movements, strict=True))
    ]
    steps = Steps(runs[:n_sure], step_for(spec.settings.hop_s), runs[n_sure:])
    _check_enough(steps)
    fit = cook.fit(steps, part_of(progress, 0.5, 0.5))
    all_traces, step_s = steps.traces(fit.held_out, fit.by_age), steps.step_s
    traces = all_traces[:n_sure]
    calibration = calibrate(traces, step_s)
    report = estimate(traces, spec.settings.false_clicks_per_min, step_s)
    report |= against_chance(traces, step_s)
    parameters = fit.parameters | {"step_s": step_s, "lag_s": _lag_s(report, steps)}
    parameters["usual"] = calibration.usual and calibration.usual._asdict()
    arrays = fit.arrays | {"curve": calibration.curve, "live": live}
    if fit.by_age is not None:
        arrays["evidence_scale"] = np.array(fit_evidence_scale(traces, step_s))
    progress(1.0)
    model = Model("click", cook.name, spec.settings, spec.baseline, parameters, arrays, report)
    return model, all_traces


def default_events(recordings: Sequence[Recording]) -> set[str]:
    """The only kind of marker, or those that the simulator and guided training write."""
    texts = {marker.text for recording in recordings for marker in recording.markers}
    texts = {text for text in texts if not text.startswith(LOST_PREFIX)}
    return texts if len(texts) == 1 else {next((t for t in USUAL_EVENTS if t in texts), "move")}


def marked_movements(recording: Recording, names: set[str], duration_s: float | None) -> Movements:
    return Movements.from_markers(
        [
            marker if duration_s is None else replace(marker, duration=duration_s)
            for marker in recording.markers
            if marker.text in names and 0 <= marker.t <= recording.times[-1]
        ],
        [marker for marker in recording.markers if marker.text in {SHAM_MARKER} - names],
    )


def find_movements(
    recordings: Sequence[Recording], events: Sequence[str], duration_s: float | None
) -> list[Movements]:
    texts = {marker.text for recording in recordings for marker in recording.markers}
    names = set(events) or default_events(recordings)
    chosen = [marked_movements(recording, names, duration_s) for recording in recordings]
    count = sum(len(movements.onset) for movements in chosen)
    if count < MIN_MOVEMENTS or names - texts:
        problem = f"no marker {min(names - texts)!r}" if names - texts else f"only {count} of them"
        raise StreamerError(
            f"Clicks need at least {MIN_MOVEMENTS} marked movements, and there is {problem}. "
            f"{markers_found(recordings)} Name the movements with --event, or record more."
        )
    return chosen


def decoded(
    recording: Recording, spec: PipelineSpec, events: Sequence[str], duration_s: float | None
) -> Trace:
    """The scores that the spec's model gives."""
    pipeline = spec.pipeline(recording.signal_format)
    assert spec.model
    every = round(spec.model.parameters["step_s"] / pipeline.settings.hop_s)
    decisions = [d for hop in play(recording, pipeline) for d in hop.decisions][::every]
    return Trace(
        np.array([d.t for d in decisions]),
        np.array([d.score for d in decisions]),
        np.array([not d.blocked for d in decisions]),
        marked_movements(recording, set(events) or default_events([recording]), duration_s),
    )


def describe(report: dict[str, Any]) -> str:
    """The held-out estimate, in plain words."""
    text = (
        f"Expect about {report['hit_rate']:.0%} of movements to click, with "
        f"{report['false_clicks_per_min']:.1f} false clicks a minute ({report['hits']} of "
        f"{report['movements']} movements in held-out blocks)."
    )
    if not report["better_than_chance"]:
        return (
            f"{text} This model is no better than chance. "
            "Check the electrodes over the motor cortex and the markers, and record more movements."
        )
    if report["delay_s"] is None:
        return f"{text} That is too few to click with, but it can still speed typing up."
    return f"{text} A click comes about {report['delay_s']:.1f} s after the marker."


def _lag_s(report: dict[str, Any], steps: Steps) -> float:
    """How long before a click the person acted, which tells the gaze gate where to look."""
    reaction_s = REACTION_S if steps.is_cued else 0.0
    return float(np.clip((report["delay_s"] or steps.hit_span_s[1]) - reaction_s, *LAG_RANGE_S))


def _check_enough(steps: Steps) -> None:
    active = steps.following(0.25, 0.75)
    if steps.rest.sum() * steps.step_s < MIN_REST_S:
        raise StreamerError(
            f"Training needs {MIN_REST_S:g} s of usable rest between movements. Leave longer "
            "pauses, name fewer markers with --event, or leave bad channels out with --channels."
        )
    if not all((active & train).any() and (steps.rest & train).any() for train, _ in steps.folds()):
        raise StreamerError(
            "Too few movements have usable EEG: gaps, bad channels or --reject block the rest. "
            "Leave bad channels out with --channels, or record again."
        )

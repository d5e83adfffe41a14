"""Training the brain switch, and saying how well it will work."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import special

from streamer.cleaning.baseline import Baseline
from streamer.common.arrays import Flags, Floats
from streamer.common.errors import StreamerError
from streamer.common.progress import Progress, no_progress, part_of
from streamer.decoding.model import Model
from streamer.paradigms.click.default_recipe import DefaultRecipe
from streamer.paradigms.click.pacer import step_for
from streamer.paradigms.click.paper_recipe import PaperRecipe
from streamer.paradigms.click.recipe import Recipe
from streamer.paradigms.click.runs import Steps, collect_run
from streamer.paradigms.click.switch import threshold_for
from streamer.paradigms.click.tally import Movements, Trace, operating_curve, tally
from streamer.paradigms.training import (
    live_channels,
    markers_found,
    recipe_named,
    training_spec,
)
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.recording import Recording

RECIPES: dict[str, Callable[[Baseline, Flags], Recipe]] = {
    "default": DefaultRecipe,
    "paper": PaperRecipe,
}
DEFAULT_RECIPE = "default"
USUAL_EVENTS = ("switch", "cue", "move")
MIN_MOVEMENTS = 10
MIN_REST_S = 20.0
REACTION_S = 0.5  # from a cue to the movement
LAG_RANGE_S = (0.2, 1.0)
SIGNIFICANCE = 0.01  # strict, because the threshold was chosen on the same held-out scores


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
) -> tuple[Model, list[Trace]]:
    """The model, and each recording's held-out scores."""
    make_recipe = recipe_named(recipe, RECIPES, "click")
    movements = find_movements(recordings, events, duration_s)
    if recipe == "paper":  # with the paper's cleaner, unless told otherwise
        spec = replace(
            spec, settings=spec.settings.updated(**{"method": "aswtd"} | spec.settings.given())
        )
    spec = training_spec(recordings, spec)
    assert spec.baseline
    live = live_channels(spec.baseline, spec.settings)
    cook, share = make_recipe(spec.baseline, live), 0.5 / len(recordings)
    runs = [
        collect_run(recording, spec, moves, live, cook.keep, part_of(progress, i * share, share))
        for i, (recording, moves) in enumerate(zip(recordings, movements, strict=True))
    ]
    steps = Steps(runs, step_for(spec.settings.hop_s))
    _check_enough(steps)
    fit = cook.fit(steps, part_of(progress, 0.5, 0.5))
    traces = steps.traces(fit.held_out)
    curve = operating_curve(traces, steps.step_s)
    report = _report(traces, curve, spec.settings.false_clicks_per_min, steps.step_s)
    progress(1.0)
    parameters = fit.parameters | {"step_s": steps.step_s, "lag_s": _lag_s(report, steps)}
    arrays = fit.arrays | {"curve": curve, "live": live}
    return Model("click", recipe, spec.settings, spec.baseline, parameters, arrays, report), traces


def default_events(recordings: Sequence[Recording]) -> set[str]:
    """The only kind of marker, or those that the simulator and guided training write."""
    texts = {marker.text for recording in recordings for marker in recording.markers}
    return texts if len(texts) == 1 else {next((t for t in USUAL_EVENTS if t in texts), "move")}


def marked_movements(recording: Recording, names: set[str], duration_s: float | None) -> Movements:
    return Movements.from_markers(
        [
            marker if duration_s is None else replace(marker, duration=duration_s)
            for marker in recording.markers
            if marker.text in names and 0 <= marker.t <= recording.times[-1]
        ]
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


def describe(report: dict[str, Any]) -> str:
    """The held-out estimate, in plain words."""
    text = (
        f"Expect about {report['hit_rate']:.0%} of movements to click, with "
        f"{report['false_clicks_per_min']:.1f} false clicks a minute ({report['hits']} of "
        f"{report['movements']} movements in held-out blocks)."
    )
    if not report["better_than_chance"]:
        return (
            f"{text} This model is no better than chance, which hits {report['chance']:.0%}. "
            "Check the electrodes over the motor cortex and the markers, and record more movements."
        )
    return f"{text} A click comes about {report['delay_s']:.1f} s after the marker."


def _lag_s(report: dict[str, Any], steps: Steps) -> float:
    """How long before a click the person acted, which tells the gaze gate where to look."""
    reaction_s = REACTION_S if steps.hit_span_s[0] >= 0 else 0.0
    return float(np.clip((report["delay_s"] or 0.0) - reaction_s, *LAG_RANGE_S))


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


def _report(
    traces: list[Trace], curve: Floats, wanted_per_min: float, step_s: float
) -> dict[str, Any]:
    result = tally(traces, threshold_for(curve, wanted_per_min), step_s)
    hits = len(result.delays_s)
    hit_span_s = np.concatenate([t.movements.hit_end - t.movements.start for t in traces]).mean()
    chance = float(-np.expm1(-wanted_per_min / 60 * hit_span_s))
    p_value = special.bdtrc(hits - 1, result.movements, chance) if hits else 1.0
    return {
        "hit_rate": result.hit_rate,
        "false_clicks_per_min": result.false_per_min,
        "hits": hits,
        "movements": result.movements,
        "delay_s": float(np.median(result.delays_s)) if hits else None,
        "chance": chance,
        "better_than_chance": bool(p_value < SIGNIFICANCE),
    }

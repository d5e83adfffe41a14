"""Hit rate against false clicks: by artefact policy, and by dwell time."""

import logging
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.figure import Figure

from streamer.base.errors import StreamerError
from streamer.base.progress import Progress, no_progress, part_of
from streamer.base.settings.config import Config
from streamer.base.settings.pipeline import METHODS
from streamer.core.click.threshold import Calibration
from streamer.core.decoding.model import Model
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.replaying import over_threshold
from streamer.offline.click.tally import Trace, sweep, tally
from streamer.offline.click.training import DEFAULT_RECIPE, decoded, find_movements, fit_click
from streamer.offline.evaluation import cleaning
from streamer.offline.evaluation.report import Cell, Section, new_figure
from streamer.offline.playback import gate_on_fixation

log = logging.getLogger(__name__)

RATES = (0.5, 1.0, 2.0, 5.0)  # false clicks a minute
DWELLS_S = (0.0, 0.25, 0.5, 0.75, 1.0)
POLICIES = {
    "Ignore": {"method": "none", "reject": False},
    "Reject": {"method": "none", "reject": True},
    **{method: {"method": method, "reject": False} for method in METHODS if method != "none"},
}


def evaluate(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    config: Config,
    events: Sequence[str],
    duration: float | None,
    progress: Progress,
) -> list[Section]:
    """The cleaners are compared on any recording, and clicks where movements are marked."""
    try:
        find_movements(recordings, events, duration)
    except StreamerError as error:
        if events or spec.model:
            raise
        log.info("Leaving clicks out. %s", error)
        return cleaning.evaluate(recordings, spec, progress)
    return [
        *cleaning.evaluate(recordings, spec, part_of(progress, 0, 0.25)),
        *_clicks(recordings, spec, config, events, duration, part_of(progress, 0.25, 0.75)),
    ]


def _clicks(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    config: Config,
    events: Sequence[str] = (),
    duration_s: float | None = None,
    progress: Progress = no_progress,
) -> list[Section]:
    traces: dict[str, list[Trace]] = {}
    share = 1 / (len(POLICIES) + 1)
    model = spec.model
    if model:
        ours = [decoded(recording, spec, events, duration_s) for recording in recordings]
    else:
        model, ours = fit_click(
            recordings, spec, events, DEFAULT_RECIPE, duration_s, part_of(progress, 0, share)
        )
    for done, (name, changes) in enumerate(POLICIES.items(), 1):
        traces[name] = held_out(
            recordings,
            replace(spec, settings=spec.settings.updated(**changes)),
            events,
            duration_s,
        )
        progress((done + 1) * share)
    traces["Your model" if spec.model else "Default recipe"] = ours
    step_s = model.parameters["step_s"]
    curves = {name: curve(runs, step_s) for name, runs in traces.items()}
    rows: list[list[Cell]] = [
        [name, *(hit_rate_at(points, rate) for rate in RATES)] for name, points in curves.items()
    ]
    text = (
        "The share of movements that click, at the best threshold that keeps within each rate of "
        "false clicks. All rows but the last use the paper's recipe, scored on held-out blocks."
    )
    sections = [
        Section(
            "Clicks",
            text,
            ("Artefacts", *(f"≤ {r:g} a minute" for r in RATES)),
            rows,
            [_plot(curves)],
        )
    ]
    if all(recording.gaze for recording in recordings):
        sections.append(_dwell(recordings, ours, model, config))
    return sections


def curve(traces: Sequence[Trace], step_s: float) -> list[tuple[float, float]]:
    """(false clicks a minute, hit rate) at falling thresholds."""
    return [(result.false_per_min, result.hit_rate) for _, result in sweep(traces, step_s)]


def hit_rate_at(points: Sequence[tuple[float, float]], false_per_min: float) -> float:
    return max((hits for false, hits in points if false <= false_per_min), default=0.0)


def held_out(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    events: Sequence[str],
    duration_s: float | None,
) -> list[Trace]:
    """Reject is applied to the scores of a model trained on everything, which always exists."""
    trained = replace(spec, settings=spec.settings.updated(reject=False))
    model, traces = fit_click(recordings, trained, events, "paper", duration_s)
    if not spec.settings.reject:
        return traces
    rejecting = PipelineSpec(spec.settings, model)
    blocked = [decoded(recording, rejecting, events, duration_s) for recording in recordings]
    return [
        trace._replace(gate=np.isin(trace.times, other.times[other.allowed]))
        for trace, other in zip(traces, blocked, strict=True)
    ]


def _dwell(
    recordings: Sequence[Recording], traces: Sequence[Trace], model: Model, config: Config
) -> Section:
    step_s, allowance = model.parameters["step_s"], config.false_clicks_per_min
    rows: list[list[Cell]] = []
    curves = {}
    for dwell_s in DWELLS_S:
        gated = []
        for recording, trace in zip(recordings, traces, strict=True):
            gate = gate_on_fixation(recording, config.updated(dwell=dwell_s), model.lag_s)
            gated.append(trace._replace(gate=np.array([gate(t).gate for t in trace.times])))
        followed = [over_threshold(trace, Calibration.of(model), allowance) for trace in gated]
        result, points = tally(followed, 0.0, step_s), curve(gated, step_s)
        curves[f"{dwell_s:g} s"] = points
        thresholds = [t.scores - over.scores for t, over in zip(gated, followed, strict=True)]
        rows.append(
            [
                f"{dwell_s:g} s",
                result.hit_rate,
                result.false_per_min,
                hit_rate_at(points, allowance),
                float(np.concatenate(thresholds).mean()),
            ]
        )
    text = (
        "A click counts only after a fixation of the dwell time. The first two figures are at the "
        "model's own threshold. A longer dwell lowers that threshold, because the gate is open "
        "less, but it also shuts out the attempts that come early."
    )
    best = f"Best hit rate at ≤ {allowance:g}"
    columns = ("Dwell", "Hit rate", "False clicks a minute", best, "Mean threshold")
    return Section("Gaze gate", text, columns, rows, [_plot(curves)])


def _plot(curves: Mapping[str, Sequence[tuple[float, float]]]) -> Figure:
    figure, rates = new_figure(), np.linspace(0, 10, 101)
    axis = figure.subplots()
    for name, points in curves.items():
        axis.plot(rates, [hit_rate_at(points, rate) for rate in rates], label=name)
    axis.set(xlabel="False clicks a minute", ylabel="Hit rate", xlim=(0, 10), ylim=(0, 1.02))
    axis.grid(alpha=0.3)
    figure.legend(loc="outside right upper")
    return figure

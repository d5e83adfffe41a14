"""Comparing the cleaners on a recording with known artefacts added."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.figure import Figure

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.events import Decision
from streamer.base.progress import Progress, no_progress
from streamer.base.settings.pipeline import METHODS, Settings
from streamer.core.cleaning.baseline import Baseline
from streamer.core.pipeline.core import Pipeline
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.evaluation import metrics
from streamer.offline.evaluation.artefacts import KINDS, SLOT_S, UNTOUCHED, Trial, contaminate
from streamer.offline.evaluation.removed import removed_section
from streamer.offline.evaluation.report import Cell, Section, new_figure
from streamer.offline.playback import calibrated_on, decoder_inputs

LONGEST_S = 600.0
CALM_SHARE = 0.1
SHORTEST_S = 1.5 * SLOT_S * (len(KINDS) + 1) + 1
COLUMNS = (
    "Method", *(f"{kind.capitalize()} dB" for kind in KINDS), "Distortion", "MSE µV²",
    "PSD ratio", "Spectral MAE", "SD of variance", "SD of range", "ms a window",
)  # fmt: skip


@dataclass(frozen=True)
class Outcome:
    cleaned: Floats
    seconds: float
    decisions: Sequence[Decision] = ()
    # Of a recording with artefacts of its own: the method's output when none is added.
    alone: Floats | None = None


def evaluate(
    recordings: Sequence[Recording], spec: PipelineSpec, progress: Progress = no_progress
) -> list[Section]:
    trials = [_trial(recording, spec, seed) for seed, recording in enumerate(recordings)]
    methods = dict.fromkeys(["none", *METHODS, spec.settings.method])
    outcomes = {}
    for done, method in enumerate(methods, 1):
        settings = spec.settings.updated(method=method)
        outcomes[method] = [_with_and_without(trial, settings) for trial in trials]
        progress(done / len(methods))
    count = sum(slot.kind != UNTOUCHED for trial in trials for slot in trial.slots)
    text = (
        f"{count} simulated one-second artefacts were added to the quietest stretches. dB is the "
        "artefact's energy over the error that it leaves, so more is better. Errors are against "
        "the method's own output with nothing added, since a recording has artefacts of its own. "
        "Distortion is the RMS change to the calmest tenth of the recording, as a share; faint eye "
        "movements count too. MSE, PSD ratio (ideally 1) and spectral MAE are medians over the "
        "artefacts. The standard deviations are over one-second trials."
    )
    rows = [[method, *figures(trials, results)] for method, results in outcomes.items()]
    plots = [_examples(trials[0], {method: results[0] for method, results in outcomes.items()})]
    return [
        removed_section(list(map(_shortened, recordings)), spec),
        Section("Cleaning", text, COLUMNS, rows, plots),
        _detector(trials, outcomes["none"]),
    ]


def pipeline_for(trial: Trial, settings: Settings) -> Pipeline:
    """The trial is filtered already."""
    baseline = Baseline(trial.labels, trial.sfreq, trial.noisy[:, : trial.n_baseline].T)
    unfiltered = settings.updated(highpass=0, notch=0, channels=())
    return Pipeline(unfiltered, trial.labels, trial.sfreq, baseline=baseline)


def run_pipeline(trial: Trial, pipeline: Pipeline) -> Outcome:
    started = time.process_time()
    result = pipeline.process(trial.noisy.T)
    cleaned = np.vstack([result.clean, pipeline.flush().clean]).T
    return Outcome(cleaned, time.process_time() - started, result.decisions)


def _with_and_without(trial: Trial, settings: Settings) -> Outcome:
    added, alone = (
        run_pipeline(one, pipeline_for(one, settings))
        for one in (trial, replace(trial, noisy=trial.truth))
    )
    return replace(added, alone=alone.cleaned)


def figures(trials: Sequence[Trial], outcomes: Sequence[Outcome]) -> list[Cell]:
    """One method's row of `COLUMNS`, without its name. Each figure is the median of the trials."""
    rows = [_trial_figures(trial, outcome) for trial, outcome in zip(trials, outcomes, strict=True)]
    return [round(float(value), 4) for value in np.median(rows, axis=0)]


def _trial_figures(trial: Trial, outcome: Outcome) -> list[float]:
    cleaned, sfreq = outcome.cleaned, trial.sfreq
    truth = trial.truth if outcome.alone is None else outcome.alone

    def energy(signal: Floats, kind: str) -> float:
        return (
            sum(float((signal[:, s.whole] ** 2).sum()) for s in trial.slots if s.kind == kind)
            + 1e-30
        )

    error, added = cleaned - truth, trial.noisy - trial.truth
    gains = [10 * np.log10(energy(added, kind) / energy(error, kind)) for kind in KINDS]
    pairs = [
        (cleaned[:, s.artefact], truth[:, s.artefact]) for s in trial.slots if s.kind != UNTOUCHED
    ]
    errors = [
        (
            metrics.mse(*pair),
            metrics.spectral_distortion(*pair, sfreq),
            metrics.spectral_mae(*pair, sfreq),
        )
        for pair in pairs
    ]
    return [
        *gains,
        _distortion(trial, outcome),
        *np.median(errors, axis=0),
        *metrics.variability(cleaned[:, trial.n_baseline :], sfreq),
        1e3 * outcome.seconds / (len(outcome.decisions) or 8 * truth.shape[1] / sfreq),
    ]


def _distortion(trial: Trial, outcome: Outcome) -> float:
    centred = trial.truth - np.median(trial.truth, axis=1, keepdims=True)
    spans = [slot.whole for slot in trial.slots if slot.kind == UNTOUCHED]
    if outcome.alone is not None:  # removing the recording's own artefacts is no distortion
        second = round(trial.sfreq)
        starts = range(trial.n_baseline, centred.shape[1] - second + 1, second)
        ranges = np.array([np.ptp(centred[:, start : start + second], axis=1) for start in starts])
        loudness = (ranges / (np.median(ranges, axis=0) + 1e-9)).max(axis=1)
        calmest = np.argsort(loudness)[: max(1, round(CALM_SHARE * len(starts)))]
        spans = [slice(starts[i], starts[i] + second) for i in calmest]
    change = (outcome.cleaned if outcome.alone is None else outcome.alone) - trial.truth
    changed, whole = (sum((x[:, span] ** 2).sum() for span in spans) for x in (change, centred))
    return float((changed / (whole + 1e-30)) ** 0.5)


def _shortened(recording: Recording) -> Recording:
    keep = round(LONGEST_S * recording.signal_format.sfreq)
    gaps = tuple(i for i in recording.gaps if i < keep)
    return replace(
        recording, samples=recording.samples[:keep], times=recording.times[:keep], gaps=gaps
    )


def _trial(recording: Recording, spec: PipelineSpec, seed: int) -> Trial:
    sfreq, recording = recording.signal_format.sfreq, _shortened(recording)
    if len(recording.times) < SHORTEST_S * sfreq:
        raise StreamerError(
            f"{recording.path} is too short to evaluate. Use at least {SHORTEST_S:g} s."
        )
    settings = spec.settings.updated(method="none")
    pipeline = calibrated_on(recording, replace(spec, settings=settings)).pipeline(
        recording.signal_format
    )
    hops = decoder_inputs(recording, pipeline, skip_cleaning=True)
    eeg = np.hstack([hop.filtered for hop in hops])
    n_baseline = min(round(settings.baseline_s * sfreq), eeg.shape[1] // 3)
    return contaminate(eeg, [pipeline.labels[i] for i in pipeline.picks], sfreq, n_baseline, seed)


def _detector(trials: Sequence[Trial], outcomes: Sequence[Outcome]) -> Section:
    flags: dict[str, list[bool]] = {kind: [] for kind in (*KINDS, UNTOUCHED)}
    for trial, outcome in zip(trials, outcomes, strict=True):
        ends = np.array([decision.t for decision in outcome.decisions]) * trial.sfreq
        for slot in trial.slots:
            first, last = (slot.artefact.start + slot.artefact.stop) / 2, slot.artefact.stop
            if slot.kind == UNTOUCHED:
                first, last = slot.artefact.stop, slot.whole.stop
            windows = [outcome.decisions[i] for i in range(*np.searchsorted(ends, [first, last]))]
            flags[slot.kind] += [d.low_artefact or d.high_artefact for d in windows]
    rows: list[list[Cell]] = [
        [f"Sensitivity, {kind}", float(np.mean(flags[kind] or np.nan))] for kind in KINDS
    ]
    rows.append(["Specificity", 1 - float(np.mean(flags[UNTOUCHED] or np.nan))])
    text = (
        "Sensitivity is the share of windows flagged among those that hold at least half of an "
        "artefact. Specificity is the share left alone in untouched stretches, which may hold "
        "artefacts of their own."
    )
    return Section("Artefact detector", text, ("Measure", "Share"), rows)


def _examples(trial: Trial, outcomes: Mapping[str, Outcome]) -> Figure:
    methods = [method for method in outcomes if method != "none"]
    figure = new_figure(1.5 * len(methods) + 0.6)
    axes = figure.subplots(len(methods), len(KINDS), sharex=True, sharey="col", squeeze=False)
    for column, slot in enumerate(trial.slots[: len(KINDS)]):
        worst = int(np.ptp((trial.noisy - trial.truth)[:, slot.whole], axis=1).argmax())
        for axis, method in zip(axes[:, column], methods, strict=True):
            for signal, colour, label in (
                (trial.noisy, "#b8c0cc", "with artefact"),
                (outcomes[method].alone, "#1c2430", "cleaned, with none added"),
                (outcomes[method].cleaned, "#0b9f8d", "cleaned"),
            ):
                assert signal is not None
                part = signal[worst, slot.whole]
                axis.plot(np.arange(len(part)) / trial.sfreq, part, colour, lw=0.7, label=label)
            axis.set_title(
                f"{method}: {slot.kind}, {trial.labels[worst]}", size=9, parse_math=False
            )
    figure.supxlabel("Seconds", size=9)
    figure.supylabel("µV", size=9)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure

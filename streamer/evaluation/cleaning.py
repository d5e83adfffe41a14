"""Comparing the cleaners on a recording with known artefacts added."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.figure import Figure

from streamer.cleaning.baseline import Baseline
from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.common.events import Decision
from streamer.common.progress import Progress, no_progress
from streamer.evaluation import metrics
from streamer.evaluation.artefacts import KINDS, SLOT_S, UNTOUCHED, Trial, contaminate
from streamer.evaluation.removed import removed_section
from streamer.evaluation.report import Cell, Section, new_figure
from streamer.offline.playback import calibrated_on, decoder_inputs
from streamer.pipeline.core import Pipeline
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.recording import Recording
from streamer.settings.pipeline import METHODS, Settings

LONGEST_S = 600.0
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


def evaluate(
    recordings: Sequence[Recording], spec: PipelineSpec, progress: Progress = no_progress
) -> list[Section]:
    trials = [_trial(recording, spec, seed) for seed, recording in enumerate(recordings)]
    methods = dict.fromkeys(["none", *METHODS, spec.settings.method])
    outcomes = {}
    for done, method in enumerate(methods, 1):
        settings = spec.settings.updated(method=method)
        outcomes[method] = [run_pipeline(trial, pipeline_for(trial, settings)) for trial in trials]
        progress(done / len(methods))
    count = sum(slot.kind != UNTOUCHED for trial in trials for slot in trial.slots)
    text = (
        f"{count} simulated one-second artefacts were added to the quietest stretches. dB is the "
        "artefact's energy over the error that is left, so more is better. Distortion is the RMS "
        "change to untouched EEG, as a share. MSE, PSD ratio (ideally 1) and spectral MAE are "
        "medians over the artefacts. The standard deviations are over one-second trials. The "
        "recording's own artefacts count as truth, so removing them counts as distortion."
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


def figures(trials: Sequence[Trial], outcomes: Sequence[Outcome]) -> list[Cell]:
    """One method's row of `COLUMNS`, without its name. Each figure is the median of the trials."""
    rows = [_trial_figures(trial, outcome) for trial, outcome in zip(trials, outcomes, strict=True)]
    return [round(float(value), 4) for value in np.median(rows, axis=0)]


def _trial_figures(trial: Trial, outcome: Outcome) -> list[float]:
    truth, cleaned, sfreq = trial.truth, outcome.cleaned, trial.sfreq

    def energy(signal: Floats, kind: str) -> float:
        return (
            sum(float((signal[:, s.whole] ** 2).sum()) for s in trial.slots if s.kind == kind)
            + 1e-30
        )

    error, added = cleaned - truth, trial.noisy - truth
    gains = [10 * np.log10(energy(added, kind) / energy(error, kind)) for kind in KINDS]
    centred = truth - np.median(truth, axis=1, keepdims=True)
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
        (energy(error, UNTOUCHED) / energy(centred, UNTOUCHED)) ** 0.5,
        *np.median(errors, axis=0),
        *metrics.variability(cleaned[:, trial.n_baseline :], sfreq),
        1e3 * outcome.seconds / (len(outcome.decisions) or 8 * truth.shape[1] / sfreq),
    ]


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
                (trial.truth, "#1c2430", "truth"),
                (outcomes[method].cleaned, "#0b9f8d", "cleaned"),
            ):
                part = signal[worst, slot.whole]
                axis.plot(np.arange(len(part)) / trial.sfreq, part, colour, lw=0.7, label=label)
            axis.set_title(
                f"{method}: {slot.kind}, {trial.labels[worst]}", size=9, parse_math=False
            )
    figure.supxlabel("Seconds", size=9)
    figure.supylabel("µV", size=9)
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure

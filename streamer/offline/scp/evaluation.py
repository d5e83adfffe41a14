"""The results of Makary et al. 2017, for a user's own trials."""

from collections.abc import Mapping, Sequence

import numpy as np

from streamer.base.progress import Progress, no_progress, part_of
from streamer.base.settings.config import Config
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.evaluation.denoisers import UNTOUCHED, removal_section, specs_to_compare
from streamer.offline.evaluation.report import Cell, Section, new_figure
from streamer.offline.learning.fisher import fisher_distance
from streamer.offline.scp.recipes import N_ENERGIES, N_MEANS, RECIPES
from streamer.offline.scp.training import N_FOLDS, Trials, collect, cross_validate


def evaluate(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    config: Config,
    events: Sequence[str] = (),
    duration_s: float | None = None,
    progress: Progress = no_progress,
) -> list[Section]:
    specs = specs_to_compare(spec)
    share = 0.5 / len(specs)
    trials = {
        name: collect(recordings, variant, events, duration_s, part_of(progress, i * share, share))
        for i, (name, variant) in enumerate(specs.items())
    }
    return [
        _accuracy(trials, part_of(progress, 0.5, 0.5)),
        _separability(trials),
        removal_section(
            {  # a streamed cleaner may lose trials that the others keep
                name: one.epochs
                for name, one in trials.items()
                if one.epochs.shape == trials[UNTOUCHED].epochs.shape
            }
        ),
    ]


def _accuracy(trials: Mapping[str, Trials], progress: Progress) -> Section:
    rows: list[list[Cell]] = []
    for name, recipe in RECIPES.items():
        rows.append([name])
        for one in trials.values():
            guesses = cross_validate(one.features(recipe), one.classes, recipe)
            rows[-1].append(float(np.mean(guesses == one.classes)))
        progress(len(rows) / len(RECIPES))
    classes = trials[UNTOUCHED].classes
    return Section(
        "Accuracy by recipe and denoiser",
        f"{len(classes)} trials, in {N_FOLDS} held-out blocks. Always guessing the commonest class "
        f"gets {np.bincount(classes).max() / len(classes):.2f}. One standard error is at most "
        f"{0.5 / np.sqrt(len(classes)):.3f}.",
        ("Recipe", *trials),
        rows,
    )


def _separability(trials: Mapping[str, Trials]) -> Section:
    figure, rows = new_figure(), []
    panels = figure.subplots(1, 2)
    for name, one in trials.items():
        distances = fisher_distance(one.features(RECIPES["paper"]), one.classes).reshape(2, -1)
        row: list[Cell] = [name]
        for axes, distance, count in zip(panels, distances, (N_MEANS, N_ENERGIES), strict=True):
            axes.plot(distance, label=name, linewidth=1)
            row += [float(distance.max()), float(np.sort(distance)[-count:].mean())]
        rows.append(row)
    for axes, title in zip(panels, ("Band means", "Band energies"), strict=True):
        axes.set(title=title, xlabel="Feature: each channel's bands in turn", ylabel="Fisher J")
    panels[0].legend()
    return Section(
        "Fisher separability",
        "Between-class over within-class scatter of each wavelet-packet feature, on all trials.",
        (
            "Denoiser",
            "Best mean",
            f"Top {N_MEANS} means",
            "Best energy",
            f"Top {N_ENERGIES} energies",
        ),
        rows,
        [figure],
    )

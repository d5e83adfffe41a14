"""The brain click: on real EEG, with and without a gaze gate; and on lessons of pure noise.

real:  DATA/eegmmidb/S*/. Each run is decoded by a model from the person's other two.
noise: simulated lessons in which a movement does nothing to the EEG.
"""

import argparse
import logging
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from benchmarks.lessons import simulate_lesson
from benchmarks.people import CUES, IDLE_RUNS, RUNS, SPEC, folders, read_runs
from streamer import Marker, Model, Settings
from streamer.core.click.threshold import Calibration
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.replaying import over_threshold
from streamer.offline.click.tally import Trace, tally
from streamer.offline.click.training import decoded, train_click

STEP_S = 0.125
OPEN_S, OPEN_SHARE = 1.0, 0.25  # of the gate, at rest
SETTINGS = (1, 1.5, 2, 3, 4, 6)  # of false_clicks_per_min
COLUMNS = (
    "Movement", "People", "Hits", "False a minute", "Idle, a minute", "Gated: hits",
    "Gated: false a minute", "Gated hits, at the same false clicks", "÷ ungated",
)  # fmt: skip
Decoded = list[tuple[Model, Trace]]


def _gated(trace: Trace, rng: np.random.Generator) -> Trace:
    """Open while the person wants a key, and for a quarter of the other time."""
    cycles = trace.times / (OPEN_S / OPEN_SHARE) + rng.random()
    wanted = trace.movements.following(trace.times, 0, 2)
    return trace._replace(gate=wanted | (cycles % 1 < OPEN_SHARE))


def _clicks(runs: Decoded, per_min: float) -> tuple[float, float]:
    result = tally(
        [over_threshold(trace, Calibration.of(model), per_min) for model, trace in runs], 0, STEP_S
    )
    return result.hit_rate, result.false_per_min


def _person(folder: Path, task: str) -> tuple[Decoded, Decoded]:
    runs, idle_runs = read_runs(folder, RUNS[task]), read_runs(folder, IDLE_RUNS)
    moving, idle = [], []
    for held in runs:
        model = train_click([run for run in runs if run is not held], SPEC, CUES)
        spec = PipelineSpec(Settings(method="none"), model)  # the decoder reads no cleaned signal
        moving.append((model, decoded(held, spec, CUES, None)))
        idle += [(model, decoded(run, spec, CUES, None)) for run in idle_runs]
    return moving, idle


def real_rows(data: Path) -> Iterator[list[object]]:
    rng = np.random.default_rng(0)
    for task in RUNS:
        people = [_person(folder, task) for folder in folders(data)]
        for name, group in {"all": people, "1 to 6": people[:6], "7 to 12": people[6:]}.items():
            hits, false = np.mean([_clicks(moving, 2) for moving, _ in group], axis=0)
            idle = [run for _, runs in group for run in runs]
            gated = [[(model, _gated(trace, rng)) for model, trace in runs] for runs, _ in group]
            curve = np.mean([[_clicks(runs, rate) for rate in SETTINGS] for runs in gated], axis=0)
            matched = np.interp(false, curve[:, 1], curve[:, 0], left=np.nan, right=np.nan)
            idle_rate = _clicks(idle, 2)[1] if idle else ""
            yield [
                task,
                name,
                hits,
                false,
                idle_rate,
                *curve[SETTINGS.index(2)],
                matched,
                matched / hits,
            ]


def noise_rows(n_lessons: int) -> Iterator[list[object]]:
    kinds = [(style, count) for style in ("cue", "switch") for count in (10, 20)]
    for kind, (style, count) in enumerate(kinds):
        passed = 0
        for seed in range(kind, n_lessons, len(kinds)):
            lesson = simulate_lesson(seed, 0, count, sfreq=128)
            if style == "switch":  # presses have nothing to do with the light
                onsets = np.linspace(33, lesson.times[-1] - 4, count)
                onsets += np.random.default_rng(seed).uniform(-1.5, 1.5, count)
                lesson = replace(lesson, markers=[Marker(t, style) for t in onsets])
            passed += train_click([lesson], PipelineSpec(Settings())).report["better_than_chance"]
        yield [style, count, n_lessons // len(kinds), passed]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=("real", "noise"))
    parser.add_argument("data", type=Path, nargs="?", default=Path())
    parser.add_argument("--lessons", type=int, default=200)
    args = parser.parse_args()
    logging.disable(logging.WARNING)
    if args.part == "real":
        print_table("Means over people", COLUMNS, real_rows(args.data))
    else:
        print_table(
            "Simulated", ("Style", "Movements", "Lessons", "Passed"), noise_rows(args.lessons)
        )

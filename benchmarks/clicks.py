"""The brain click with no flags, on recordings that its model has not seen.

Hand: DATA/eegmmidb/S*/, each run by a model of the person's other two. DATA/eyes/eog.npz (`eog`:
horizontal and vertical, at 160 Hz) is another person's eyes. Foot: DATA/foot/dorsiflexions.mat,
each fifth by a model of the other four.
"""

import argparse
import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy import io

from benchmarks.common import print_table
from benchmarks.people import CUES, IDLE_RUNS, RUNS, SPEC, folders, read_runs
from benchmarks.trials import as_recording
from streamer import Marker, Model, Settings
from streamer.base.arrays import Floats
from streamer.base.labels import grid_position
from streamer.core.click.threshold import Calibration
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.replaying import over_threshold
from streamer.offline.click.tally import Trace, sweep, tally
from streamer.offline.click.training import decoded, train_click

STEP_S, FOOT_HZ = 0.125, 250
COLUMNS = (
    "Data", "Hit rate", "False clicks a minute", "Idle, a minute", "Best at ≤ 2 a minute",
    "Best at ≤ 8",
)  # fmt: skip
Decoded = list[tuple[Model, Trace]]


def _decoded(recording: Recording, model: Model, events: Sequence[str]) -> tuple[Model, Trace]:
    spec = PipelineSpec(Settings(method="none"), model)  # the decoder reads no cleaned signal
    return model, decoded(recording, spec, events, None)


def _figures(runs: Decoded) -> list[float]:
    emitted = tally(
        [over_threshold(trace, Calibration.of(model), 2) for model, trace in runs], 0, STEP_S
    )
    swept = [result for _, result in sweep([trace for _, trace in runs], STEP_S)]
    best = [max(r.hit_rate for r in swept if r.false_per_min <= most) for most in (2, 8)]
    return [emitted.hit_rate, emitted.false_per_min, *best]


def _with_eyes(recording: Recording, eog: Floats, random: np.random.Generator) -> Recording:
    """Up to 18% of the vertical EOG reaches the front row, and 8% of the other."""
    places = [grid_position(label) or (0, 0) for label in recording.signal_format.labels]
    spread = [(-across * (0.02 + 0.01 * row), 0.18 * 0.65 ** (2 - row)) for across, row in places]
    first = random.integers(len(eog) - len(recording.times))
    eyes = eog[first : first + len(recording.times)] @ np.transpose(spread)
    return replace(recording, samples=recording.samples + eyes)


def hand_rows(data: Path, task: str) -> Iterator[list[object]]:
    random, plain, with_eyes, idle = np.random.default_rng(0), [], [], []
    with np.load(data / "eyes/eog.npz") as eyes:
        eog = eyes["eog"].T.astype(float)
    for folder in folders(data):
        runs = read_runs(folder, RUNS[task])
        models = [train_click([r for r in runs if r is not held], SPEC, CUES) for held in runs]
        pairs = list(zip(runs, models, strict=True))
        plain.append(_figures([_decoded(run, model, CUES) for run, model in pairs]))
        moved = [_decoded(_with_eyes(run, eog, random), model, CUES) for run, model in pairs]
        with_eyes.append(_figures(moved))
        idle += [_decoded(run, m, CUES) for run in read_runs(folder, IDLE_RUNS) for m in models]
    for name, people, idle_rate in (
        (f"Hand, {task}", plain, _figures(idle)[1]),
        ("The same, eyes", with_eyes, ""),
    ):
        hits, false, *best = np.mean(people, axis=0)
        yield [name, hits, false, idle_rate, *best]
    lowest, highest = np.min(plain, axis=0), np.max(plain, axis=0)
    yield ["Worst person, no eyes", lowest[0], highest[1], "", *lowest[2:]]


def foot_row(data: Path) -> list[object]:
    source = io.loadmat(data / "foot/dorsiflexions.mat")
    eeg, onsets = source["eegData"].T, source["emgOnsets"].ravel().astype(int) - 1
    middles = [(before[-1] + after[0]) // 2 for before, after in pairwise(np.split(onsets, 5))]
    blocks = [
        as_recording(
            eeg[:, first:last],
            "FC3 FCz FC4 C3 Cz C4 P3 Pz P4",
            [Marker((i - first) / FOOT_HZ, "move") for i in onsets if first <= i < last],
            FOOT_HZ,
        )
        for first, last in pairwise([0, *middles, eeg.shape[1]])
    ]
    spec = PipelineSpec(Settings())
    runs = [
        _decoded(held, train_click([b for b in blocks if b is not held], spec), ())
        for held in blocks
    ]
    hits, false, *best = _figures(runs)
    return ["Foot, executed", hits, false, "", *best]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    folder = parser.parse_args().data
    logging.disable(logging.WARNING)
    hands = (row for task in RUNS for row in hand_rows(folder, task))
    print_table("Clicks, means over people", COLUMNS, [*hands, foot_row(folder)])

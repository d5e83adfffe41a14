"""The default cleaner on real, quiet EEG to which known artefacts are added, with no baseline.

Reads DATA/quiet/*.npz: `eeg` (channels × samples, µV), `sfreq`, `labels`, and the person's own
`blinks` (examples × samples) with their `blink_spread`.
"""

import argparse
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from streamer import Pipeline, Settings
from streamer.offline.evaluation import cleaning
from streamer.offline.evaluation.artefacts import Trial, contaminate

COLUMNS = ("Overlap", "Blink dB", *cleaning.COLUMNS[1:5])
OVERLAPS = (0.875, 0.96875)
FIRST_S = 30


def _trials(path: Path, seed: int) -> tuple[Trial, Trial]:
    """One with the person's own blinks in place of the simulated eye movements, and the usual."""
    with np.load(path) as case:
        sfreq, blinks, spread = float(case["sfreq"]), case["blinks"], case["blink_spread"]
        eeg, labels = case["eeg"].astype(float), case["labels"].tolist()
    usual = contaminate(eeg, labels, sfreq, round(FIRST_S * sfreq), seed)
    noisy, random = usual.noisy.copy(), np.random.default_rng(seed)
    for span in (slot.artefact for slot in usual.slots if slot.kind == "ocular"):
        noisy[:, span] = eeg[:, span] + np.outer(spread, random.choice(blinks))
    return replace(usual, noisy=noisy), usual


def _figures(trials: tuple[Trial, ...], overlap: float) -> list[object]:
    settings = Settings(highpass=0, notch=0, overlap=overlap)
    outcomes = [
        cleaning.run_pipeline(trial, Pipeline(settings, trial.labels, trial.sfreq))
        for trial in trials
    ]
    return list(cleaning.figures(trials, outcomes))


def rows(data: Path) -> Iterator[list[object]]:
    paths = sorted(data.glob("quiet/*.npz"))
    blinking, usual = zip(*(_trials(path, seed) for seed, path in enumerate(paths)), strict=True)
    for overlap in OVERLAPS:
        yield [str(overlap), _figures(blinking, overlap)[0], *_figures(usual, overlap)[:4]]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    folder = parser.parse_args().data
    if not any(folder.glob("quiet/*.npz")):
        parser.error(f"{folder} has no quiet/*.npz. Give the folder of the recordings.")
    print_table("Added artefacts, medians over people", COLUMNS, rows(folder))

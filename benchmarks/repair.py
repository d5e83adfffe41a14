"""How close a repaired channel comes to the real one, when each in turn is knocked out."""

import argparse
import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from streamer import Pipeline, Settings
from streamer.base.arrays import Floats
from streamer.base.labels import find_channels
from streamer.base.settings.config import Config
from streamer.core.cleaning.repair.regression import Regression
from streamer.core.cleaning.repair.spline import Spline
from streamer.edges.recordings.reading import read_recording

LEARNED_S, TESTED_S = 30, 30
MONTAGES = {
    "64 channels": "",
    "19 channels": "Fp1,Fp2,F7,F3,Fz,F4,F8,T7,C3,Cz,C4,T8,P7,P3,Pz,P4,P8,O1,O2",
    "8 channels": "Fz,C3,Cz,C4,Pz,PO7,Oz,PO8",
}
COLUMNS = (
    "Montage", "Weights", "Median error", "Worst person's median", "Worst channel",
    "Median correlation",
)  # fmt: skip


def cleaned(path: Path, channels: str) -> tuple[Floats, list[str], int]:
    recording = read_recording(path, Config())
    labels, sfreq = recording.signal_format.labels, round(recording.signal_format.sfreq)
    picks = find_channels(channels.split(",") if channels else labels, labels, "The montage")
    names = [labels[pick] for pick in picks]
    samples = recording.samples[: (LEARNED_S + TESTED_S) * sfreq][:, picks]
    return Pipeline(Settings(), names, sfreq).process(samples).clean.T, names, sfreq


def scores(clean: Floats, labels: list[str], sfreq: int) -> Floats:
    """(spline and regression, error and correlation, channels). Errors are shares of the RMS."""
    spline, regression = Spline(labels), Regression(len(labels))
    before, after = np.split(clean, [LEARNED_S * sfreq], axis=1)
    for second in np.split(before, LEARNED_S, axis=1):
        regression.add(second, np.ones(len(labels), bool))
    each = np.eye(len(labels), dtype=bool)
    predictions = (
        np.vstack([spline.weights(bad, ~bad) for bad in each]) @ after,
        np.vstack([regression.weights(bad, ~bad)[0] for bad in each]) @ after,
    )
    return np.array(
        [
            [
                (made - after).std(axis=1) / after.std(axis=1),
                np.corrcoef(made, after).diagonal(len(made)),
            ]
            for made in predictions
        ]
    )


def rows(folder: Path) -> Iterator[list[object]]:
    for montage, channels in MONTAGES.items():
        people = np.array(
            [scores(*cleaned(p, channels)) for p in sorted(folder.glob("*/*R03.edf"))]
        )
        for name, (error, r) in zip(
            ("Spline", "Regression"), people.transpose(1, 2, 0, 3), strict=True
        ):
            figures = np.median(error), np.median(error, axis=1).max(), error.max(), np.median(r)
            yield [f"{montage}, {len(people)} people", name, *map(float, figures)]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="PhysioNet's eegmmidb, with a folder a person.")
    logging.disable(logging.WARNING)
    print_table("One channel knocked out", COLUMNS, rows(parser.parse_args().folder))

"""Typing speed with real people's EEG and a simulated gaze: `streamer evaluate --paradigm typing`.

Reads DATA/eegmmidb/S*/ and DATA/text/phrases.txt, and takes about a minute a person and task.
"""

import argparse
import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from benchmarks.people import CONFIG, CUES, RUNS, SPEC, folders, read_runs
from streamer.common.progress import no_progress
from streamer.paradigms.typing.evaluation import evaluate
from streamer.paradigms.typing.typist import TYPISTS

MODES = ("brain", "dwell", "fused_no_eeg", "fused")
COLUMNS = (
    "Movement, typist", "Brain click", "Best dwell", "Fused, no EEG", "Fused", "Wrong, fused",
    "Fused ÷ dwell", "Its lowest", "Fused ÷ no EEG", "The same, people 7 to 12",
)  # fmt: skip


def rows(data: Path, tasks: list[str]) -> Iterator[list[object]]:
    for task in tasks:
        people = []
        for folder in folders(data):
            runs, phrases = read_runs(folder, RUNS[task]), data / "text/phrases.txt"
            people.append(
                evaluate(runs, SPEC, CONFIG, CUES, None, no_progress, phrases)[-1].summary
            )
        for typist in TYPISTS:
            speeds = np.array([[one[typist][mode]["cpm"] for mode in MODES] for one in people])
            wrong = np.median([one[typist]["fused"]["wrong"] for one in people])
            over_dwell, over_no_eeg = speeds[:, 3] / speeds[:, 1:3].T
            ratios = (
                np.median(over_dwell),
                over_dwell.min(),
                np.median(over_no_eeg),
                np.median(over_no_eeg[6:]),
            )
            yield [f"{task}, {typist}", *np.median(speeds, axis=0), wrong, *ratios]
    yield ["Keystrokes saved", people[0]["keystroke_savings"]]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("--task", choices=RUNS)
    args = parser.parse_args()
    logging.disable(logging.WARNING)
    print_table(
        "Characters a minute, medians",
        COLUMNS,
        rows(args.data, [args.task] if args.task else [*RUNS]),
    )

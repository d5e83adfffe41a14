"""Typing speed with a simulated gaze.

alone:  with no EEG, as shipped, on all of DATA/text/phrases.txt. It takes about two minutes.
people: `streamer evaluate --paradigm typing` for each of DATA/eegmmidb/S*/, half a minute each.
"""

import argparse
import logging
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.common import print_table
from benchmarks.people import CONFIG, CUES, RUNS, SPEC, folders, read_runs
from streamer.aid.keyboard.saved import Saved
from streamer.aid.language.alphabets import alphabet_of
from streamer.aid.measuring.evaluation import MOST_COUNTED_PHRASES, evaluate
from streamer.aid.measuring.looks import TYPISTS
from streamer.aid.measuring.phrases import evenly, read_phrases
from streamer.aid.measuring.speeds import UNCOUNTED_PHRASES, Speeds
from streamer.base.progress import no_progress

ALONE = ("Layout", "Typist", "Characters a minute", "Wrong", "Best dwell", "÷ dwell")
PEOPLE = (
    "Typist", "Median", "Lowest", "Wrong", "Most wrong", "÷ dwell", "Its lowest", "÷ no EEG",
    "Its lowest", "Its highest",
)  # fmt: skip


def alone(path: Path) -> Iterator[list[object]]:
    phrases = read_phrases(path, alphabet_of("en"))
    for saved in (Saved(), Saved(layout="full")):
        for typist, looks in TYPISTS.items():
            speeds = Speeds(looks, phrases, saved=saved)
            fused, dwell = speeds.fused_no_eeg(), speeds.dwell()["cpm"]
            yield [saved.layout, typist, fused["cpm"], fused["wrong"], dwell, fused["cpm"] / dwell]
    yield ["Keystrokes saved", "", speeds.keystrokes()["saved"]]


def people(data: Path, path: Path, task: str) -> Iterator[list[object]]:
    runs = (read_runs(folder, RUNS[task]) for folder in folders(data))
    sections = [evaluate(one, SPEC, CONFIG, CUES, None, no_progress, path)[-2] for one in runs]
    phrases = read_phrases(path, alphabet_of("en"))
    phrases[UNCOUNTED_PHRASES:] = evenly(phrases[UNCOUNTED_PHRASES:], MOST_COUNTED_PHRASES)
    for row, (typist, looks) in enumerate(TYPISTS.items()):
        cpm, wrong, dwell = np.array([section.rows[row][1:] for section in sections], float).T
        gain = cpm / Speeds(looks, phrases).fused_no_eeg()["cpm"]
        speeds = np.median(cpm), cpm.min(), np.median(wrong), wrong.max()
        ratios = np.median(cpm / dwell), min(cpm / dwell), np.median(gain), gain.min(), gain.max()
        yield [typist, *speeds, *ratios]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("part", choices=("alone", "people"))
    parser.add_argument("data", type=Path)
    parser.add_argument("--task", choices=RUNS, default="imagined")
    args = parser.parse_args()
    logging.disable(logging.WARNING)
    phrase_file = args.data / "text/phrases.txt"
    if args.part == "alone":
        print_table("With no EEG", ALONE, alone(phrase_file))
    else:
        print_table(f"As shipped, {args.task}", PEOPLE, people(args.data, phrase_file, args.task))

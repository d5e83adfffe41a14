"""The classifier-by-denoiser tables of docs/p300-decoder.md and docs/scp.md.

    python -m benchmarks.trials DATA p300|scp [--validation-only]

DATA holds p300/s*.mat (Guger et al. 2009, BNCI Horizon 003-2015) and scp/ (Hinterberger and
Birbaumer, BCI Competition II set Ia). Make choices with --validation-only, which never opens
the test trials.
"""

import argparse
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from pathlib import Path

import numpy as np
from scipy import io

from streamer.base.arrays import Floats
from streamer.base.events import Event, Flash, Letter, Marker, Trial
from streamer.base.settings.pipeline import Settings
from streamer.core.decoding.model import Model
from streamer.edges.recordings.recording import Recording
from streamer.edges.sources.description import Channel
from streamer.edges.sources.signal_format import MICROVOLTS, SignalFormat
from streamer.edges.spec import PipelineSpec
from streamer.offline.evaluation.denoisers import DENOISERS
from streamer.offline.p300 import recipes as p300_recipes
from streamer.offline.p300.flashes import find_board, find_flashes
from streamer.offline.p300.speed import STOPS
from streamer.offline.p300.tally import auc, spell
from streamer.offline.p300.training import train_p300
from streamer.offline.playback import play
from streamer.offline.scp import recipes as scp_recipes
from streamer.offline.scp.training import train_scp

SFREQ = 256.0
FLASHES_PER_LETTER = 180
SCP_TRIAL_S = 3.5
METHODS = DENOISERS | {"ASWTD": {"method": "aswtd"}}

Figure = tuple[str, str, str, float]  # table, row, column, and one person's value


def as_recording(
    microvolts: Floats, labels: str, markers: list[Marker], sfreq: float = SFREQ
) -> Recording:
    channels = tuple(Channel(label, MICROVOLTS, "eeg") for label in labels.split())
    signal_format = SignalFormat(channels, sfreq, (1.0,) * len(channels))
    times = np.arange(microvolts.shape[1]) / sfreq
    return Recording(Path("benchmark"), signal_format, microvolts.T.astype(float), times, markers)


def decode(recording: Recording, model: Model) -> list[Event]:
    pipeline = PipelineSpec(Settings(), model).pipeline(recording.signal_format)
    return [event for hop in play(recording, pipeline) for event in hop.events]


def speller_run(run: Floats) -> Recording:
    """The rows are time, eight channels, the flash code with columns first, and the target flag."""
    onsets = np.flatnonzero(np.diff(run[9], prepend=0) * run[9] != 0)
    markers = []
    for letter in onsets.reshape(-1, FLASHES_PER_LETTER):
        markers.append(Marker(letter[0] / SFREQ, "start"))
        for i in letter:
            code, label = (int(run[9, i]) + 5) % 12 + 1, "target" if run[10, i] else "nontarget"
            markers.append(Marker(i / SFREQ, f"flash/{code}/{label}"))
        markers.append(Marker(letter[-1] / SFREQ, "stop"))
    return as_recording(run[1:9], "Fz Cz P3 Pz P4 PO7 Oz PO8", markers)


def p300(data: Path, test: bool) -> Iterator[Figure]:
    for path in sorted((data / "p300").glob("s*.mat")):
        runs = io.loadmat(path, simplify_cells=True)[path.stem]
        training = speller_run(runs["train"])
        for recipe, method in product(p300_recipes.RECIPES, METHODS):
            model = train_p300([training], PipelineSpec(Settings(**METHODS[method])), recipe=recipe)
            yield "Validation AUC", recipe, method, model.report["auc"]
            if test:
                yield from p300_test(speller_run(runs["test"]), model, method)


def p300_test(labelled: Recording, model: Model, method: str) -> Iterator[Figure]:
    flashes = find_flashes([labelled])
    board = find_board([labelled], flashes, None)
    blind = [replace(m, text="/".join(m.text.split("/")[:2])) for m in labelled.markers]
    events = decode(replace(labelled, markers=blind), model)
    by_time = {event.t: event.score for event in events if isinstance(event, Flash)}
    scores = np.array([by_time.get(t, np.nan) for t in flashes.t])
    typed = [board.symbols.index(event.symbol) for event in events if isinstance(event, Letter)]
    meant = [board.lit_by(flashes.attended(letter)) for letter in flashes.letters()]
    right = sum(a == b for a, b in zip(typed, meant, strict=True))
    yield "Test AUC", model.recipe, method, auc(scores, flashes.target)[0]
    yield "Test letters", model.recipe, method, right / len(meant)
    yield "Test single trials", model.recipe, method, spell(flashes, scores, board, 1).accuracy
    for stop_at in STOPS if (model.recipe, method) == (p300_recipes.DEFAULT_RECIPE, "none") else ():
        spelling = spell(flashes, scores, board, None, stop_at, model.parameters["separation"])
        yield "Test early stopping", str(stop_at), "letters", spelling.accuracy
        yield "Test early stopping", str(stop_at), "repetitions", spelling.repetitions


def scp_run(path: Path, key: str, texts: Sequence[str]) -> Recording:
    trials = io.loadmat(path)[key].T.reshape(len(texts), 6, -1)
    markers = [Marker(SCP_TRIAL_S * i, text) for i, text in enumerate(texts)]
    return as_recording(np.hstack(trials), "A1 A2 FC3 CP3 FC4 CP4", markers)


def scp(data: Path, test: bool) -> Iterator[Figure]:
    training = scp_run(data / "scp/TRAIN.mat", "P", ["up"] * 135 + ["down"] * 133)
    for recipe, method in product(scp_recipes.RECIPES, METHODS):
        model = train_scp([training], PipelineSpec(Settings(**METHODS[method])), recipe=recipe)
        yield "Validation accuracy", recipe, method, model.report["accuracy"]
        if test:
            is_down = np.loadtxt(data / "scp/labels_data_set_ia.txt") == 1
            events = decode(scp_run(data / "scp/TEST.mat", "TEST", ["trial"] * len(is_down)), model)
            said_down = [event.label == "down" for event in events if isinstance(event, Trial)]
            yield "Test accuracy", recipe, method, float(np.mean(is_down == said_down))


def print_tables(figures: Iterator[Figure]) -> None:
    """In Markdown, as means over people."""
    tables: dict[str, dict[tuple[str, str], list[float]]] = defaultdict(lambda: defaultdict(list))
    for title, row, column, value in figures:
        tables[title][row, column].append(value)
    for title, cells in tables.items():
        rows, columns = (list(dict.fromkeys(names)) for names in zip(*cells, strict=True))
        print(f"\n| {title} | {' | '.join(columns)} |\n{'|---' * (len(columns) + 1)}|")
        for row in rows:
            means = (f"{np.mean(cells[row, column]):.3f}" for column in columns)
            print(f"| `{row}` | {' | '.join(means)} |")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("paradigm", choices=("p300", "scp"))
    parser.add_argument("--validation-only", action="store_true")
    arguments = parser.parse_args()
    if not any((arguments.data / arguments.paradigm).glob("*.mat")):
        parser.error(f"{arguments.data} has no {arguments.paradigm}/*.mat. Give the data folder.")
    measure = p300 if arguments.paradigm == "p300" else scp
    print_tables(measure(arguments.data, not arguments.validation_only))


if __name__ == "__main__":
    main()

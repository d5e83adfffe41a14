"""How fast a speller can go: against repetitions and channels, and with early stopping."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from matplotlib.figure import Figure

from streamer.base.arrays import Floats
from streamer.base.labels import grid_position, sites
from streamer.base.progress import Progress
from streamer.core.p300.board import Board
from streamer.offline.evaluation.denoisers import UNTOUCHED
from streamer.offline.evaluation.report import Cell, Section, new_figure
from streamer.offline.p300.flashes import Flashes
from streamer.offline.p300.recipes import DEFAULT_RECIPE, RECIPES
from streamer.offline.p300.tally import Spelling, bits_per_choice, separation_of, spell
from streamer.offline.p300.training import Responses, held_out_evidence

CHANNEL_COUNTS = (4, 8, 16, 32)
PREFERRED = ("Pz", "Cz", "Oz", "Fz", "P7", "P8", "P3", "P4")
REPETITIONS = (1, 2, 3, 5, 8, 10, 15, 20)
STOPS = (0.9, 0.95, 0.99, 0.999, None)

Curves = Mapping[tuple[int, str], Sequence[float]]  # by channel count and denoiser


def channel_order(labels: Sequence[str]) -> list[int]:
    """From names alone: the nearest to each preferred site, then the rest from Pz outwards."""

    def distance(index: int, site: str) -> float:
        here, there = grid_position(sites(labels)[index]), grid_position(site)
        return math.dist(here, there) if here and there else math.inf

    left, order = list(range(len(labels))), []
    for site in (*PREFERRED, *["Pz"] * len(labels))[: len(labels)]:
        order.append(min((distance(index, site), index) for index in left)[1])
        left.remove(order[-1])
    return order


def bits_per_minute(spelling: Spelling, flashes: Flashes, board: Board) -> float:
    seconds = spelling.repetitions * len(board.codes) * flashes.interval_s
    bits = bits_per_choice(spelling.accuracy, len(board.symbols))
    return 60 * bits / seconds if seconds else math.nan


def repetition_sections(
    responses: Mapping[str, Responses], board: Board, progress: Progress
) -> list[Section]:
    flashes, labels = responses[UNTOUCHED].flashes, responses[UNTOUCHED].labels
    order = channel_order(labels)
    counts = [*(count for count in CHANNEL_COUNTS if count < len(labels)), len(labels)]
    most = max(len(letter) // len(board.codes) for letter in flashes.letters())
    steps = [*(step for step in REPETITIONS if step < most), max(most, 1)]
    accuracy, rate = {}, {}
    for count in counts:
        picks = order[:count]
        for name, one in responses.items():
            fewer = replace(one, waves=one.waves[:, picks], labels=[labels[i] for i in picks])
            scores = held_out_evidence(fewer, RECIPES["paper"])
            spellings = [spell(flashes, scores, board, step) for step in steps]
            accuracy[count, name] = [spelling.accuracy for spelling in spellings]
            rate[count, name] = [bits_per_minute(s, flashes, board) for s in spellings]
            progress(len(rate) / len(counts) / len(responses))
    how = "Bayesian LDA on held-out letters, each cut into separate blocks of so many repetitions."
    added = f"Channels are added in the order {', '.join(labels[i] for i in order)}."
    return [
        _section("Block accuracy", f"{how} {added}", steps, accuracy),
        _section("Bits a minute", f"{how} Pauses between letters are not counted.", steps, rate),
    ]


def early_stopping_section(flashes: Flashes, scores: Floats, board: Board) -> Section:
    rows: list[list[Cell]] = []
    separation = separation_of(scores, flashes.target)
    for stop_at in STOPS:
        spelling = spell(flashes, scores, board, stop_at=stop_at, separation=separation)
        rate = bits_per_minute(spelling, flashes, board)
        rows.append([str(stop_at or "never"), spelling.accuracy, spelling.repetitions, rate])
    return Section(
        "Early stopping",
        f"The recipe {DEFAULT_RECIPE} without denoising, on {spelling.letters} held-out letters.",
        ("--stop-at", "Letters right", "Repetitions", "Bits a minute"),
        rows,
    )


def _section(measure: str, text: str, steps: Sequence[int], curves: Curves) -> Section:
    rows: list[list[Cell]] = [[name, count, *curve] for (count, name), curve in curves.items()]
    columns = ("Denoiser", "Channels", *map(str, steps))
    return Section(
        f"{measure} against repetitions", text, columns, rows, [_plot(measure, steps, curves)]
    )


def _plot(measure: str, steps: Sequence[int], curves: Curves) -> Figure:
    figure, counts = new_figure(), sorted({count for count, _ in curves})
    panels = figure.subplots(1, len(counts), sharey=True, squeeze=False)[0]
    for (count, name), curve in curves.items():
        axes = panels[counts.index(count)]
        axes.plot(steps, curve, ".-", label=name)
        axes.set(title=f"{count} channels", xlabel="Repetitions")
    panels[0].set_ylabel(measure)
    panels[0].legend()
    return figure

"""The results of Alhaddad et al. 2014 and Saavedra and Bougrain 2010, for a user's own flashes."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.progress import Progress, no_progress, part_of
from streamer.base.settings.config import Config
from streamer.core.p300.board import Board
from streamer.core.p300.waveforms import POINTS_PER_S
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.evaluation.denoisers import UNTOUCHED, removal_section, specs_to_compare
from streamer.offline.evaluation.report import Cell, Section, new_figure
from streamer.offline.learning.fisher import fisher_distance
from streamer.offline.p300.flashes import Flashes, find_board, find_flashes
from streamer.offline.p300.recipes import DEFAULT_RECIPE, RECIPES
from streamer.offline.p300.speed import early_stopping_section, repetition_sections
from streamer.offline.p300.tally import auc, spell
from streamer.offline.p300.training import Responses, collect, held_out_evidence


def evaluate(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    config: Config,
    events: Sequence[str] = (),
    duration_s: float | None = None,
    progress: Progress = no_progress,
) -> list[Section]:
    """With `events`, an oddball task's markers, no letters."""
    flashes, specs = find_flashes(recordings, events), specs_to_compare(spec)
    has_board = not (events or flashes.have_no_codes)
    board = _any_board(recordings, flashes) if has_board else None
    lengths = {name: r.epoch_s if duration_s is None else duration_s for name, r in RECIPES.items()}
    paper, scores, whole = {}, {}, {}
    for done, (denoiser, variant) in enumerate(specs.items()):
        responses = {s: collect(recordings, variant, flashes, s) for s in set(lengths.values())}
        paper[denoiser] = responses[lengths["paper"]]
        for name, recipe in RECIPES.items():
            scores[name, denoiser] = held_out_evidence(responses[lengths[name]], recipe)
        whole[denoiser] = _separate_epochs(recordings, paper[denoiser])
        progress(0.8 * (done + 1) / len(specs))

    def table(title: str, text: str, figures: Mapping[tuple[str, str], float]) -> Section:
        rows: list[list[Cell]] = [[name, *(figures[name, d] for d in specs)] for name in RECIPES]
        return Section(title, text, ("Recipe", *specs), rows)

    sections = [
        table(
            "Single-flash AUC",
            f"{len(flashes.t)} flashes, each scored by a classifier trained on other letters or "
            "blocks. Chance is 0.5. The recipe `paper` is Bayesian LDA.",
            {key: auc(values, flashes.target)[0] for key, values in scores.items()},
        )
    ]
    if board:
        once = {key: spell(flashes, values, board, 1) for key, values in scores.items()}
        sections += [
            table(
                "Single-trial letter accuracy",
                f"Letters right from one repetition, over {once['paper', UNTOUCHED].letters} "
                f"held-out repetitions. Chance is {1 / len(board.symbols):.3f}.",
                {key: spelling.accuracy for key, spelling in once.items()},
            ),
            *repetition_sections(paper, board, part_of(progress, 0.8, 0.2)),
            early_stopping_section(flashes, scores[DEFAULT_RECIPE, UNTOUCHED], board),
        ]
    common = sorted(set.intersection(*map(set, whole.values())))
    epochs = {name: np.array([kept[i] for i in common]) for name, kept in whole.items()}
    progress(1.0)
    return [*sections, _separability(paper), removal_section(epochs)]


def _any_board(recordings: Sequence[Recording], flashes: Flashes) -> Board:
    """Symbols do not matter here, so try each way to part the codes into rows and columns."""
    try:
        return find_board(recordings, flashes, None)
    except StreamerError:
        n_codes = len(np.unique(flashes.code))
        for n_rows in sorted(range(1, n_codes), key=lambda rows: abs(2 * rows - n_codes)):
            with suppress(StreamerError):
                blank = Board.matrix([["?"] * (n_codes - n_rows)] * n_rows)
                board = find_board(recordings, flashes, blank)
                if spell(flashes, np.zeros(len(flashes.t)), board).letters == len(
                    flashes.letters()
                ):
                    return board
        raise


def _separate_epochs(recordings: Sequence[Recording], responses: Responses) -> dict[int, Floats]:
    """Epochs at the full rate, far enough apart to count as separate in a paired test."""
    flashes = responses.flashes
    epochs = collect(recordings, responses.spec, flashes, responses.epoch_s, reduce=np.asarray)
    step = math.ceil(responses.epoch_s / max(flashes.interval_s, 0.01))
    return {i: epochs.waves[i].copy() for i in range(0, len(flashes.t), step) if epochs.usable[i]}


def _separability(responses: Mapping[str, Responses]) -> Section:
    figure, rows = new_figure(), []
    axes = figure.subplots()
    for name, one in responses.items():
        distance = fisher_distance(one.waves[one.usable], one.flashes.target[one.usable])
        channel, point = np.unravel_index(distance.argmax(), distance.shape)
        peak_s = float(point / POINTS_PER_S)
        row: list[Cell] = [name, float(distance.max()), one.labels[int(channel)], peak_s]
        rows.append(row)
        axes.plot(np.arange(distance.shape[1]) / POINTS_PER_S, distance.max(axis=0), label=name)
    axes.set(xlabel="Seconds after the flash", ylabel="Fisher J of the best channel")
    axes.legend()
    return Section(
        "Fisher separability",
        "Between-class over within-class scatter of each channel and moment, on all flashes.",
        ("Denoiser", "Best J", "Channel", "Seconds"),
        rows,
        [figure],
    )

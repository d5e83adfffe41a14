"""The flags of `streamer train p300`."""

from typing import Annotated

import typer

from streamer.base.errors import StreamerError
from streamer.base.settings.pipeline import split_commas
from streamer.core.p300.board import DEFAULT_MATRIX, Board, parse_matrix
from streamer.offline.learning.training import Trainer
from streamer.offline.p300.recipes import DEFAULT_RECIPE, RECIPES
from streamer.offline.p300.training import describe, train_p300

__all__ = ["describe", "trainer"]


def trainer(
    recipe: Annotated[str, typer.Option(help=f"One of {', '.join(RECIPES)}.")] = DEFAULT_RECIPE,
    matrix: Annotated[
        str | None,
        typer.Option(metavar="ROWS", help=f"The symbols; the file's own, or {DEFAULT_MATRIX}."),
    ] = None,
    choices: Annotated[
        str | None, typer.Option(metavar="A,B", help="Options that flash one at a time.")
    ] = None,
    stop_at: Annotated[
        float | None,
        typer.Option(metavar="P", help="Give a letter as soon as it is this likely, such as 0.99."),
    ] = None,
    event: Annotated[
        str, typer.Option(metavar="A,B", help="An oddball task's target and non-target markers.")
    ] = "",
    duration: Annotated[
        float | None, typer.Option(help="Seconds after each flash to use; the recipe's if unset.")
    ] = None,
) -> Trainer:
    """Train a P300 speller. Unless told otherwise it uses --method none and --highpass 1."""
    board, events = _board(matrix, choices), split_commas(event)
    return lambda recordings, spec, progress: train_p300(
        recordings, spec, events, recipe, duration, progress, board=board, stop_at=stop_at
    )


def _board(matrix: str | None, choices: str | None) -> Board | None:
    if matrix is not None and choices is not None:
        raise StreamerError("--matrix and --choices both describe the board. Give one of them.")
    if matrix is not None:
        return Board.matrix(parse_matrix(matrix))
    return None if choices is None else Board.choices(split_commas(choices))

"""The flags of `streamer train scp`."""

from typing import Annotated

import typer

from streamer.base.settings.pipeline import split_commas
from streamer.offline.learning.training import Trainer
from streamer.offline.scp.recipes import DEFAULT_RECIPE, RECIPES
from streamer.offline.scp.training import DEFAULT_TRIAL_S, describe, train_scp

__all__ = ["describe", "trainer"]


def trainer(
    event: Annotated[
        str, typer.Option(metavar="A,B", help="The classes' markers.  [default: up,down]")
    ] = "",
    recipe: Annotated[str, typer.Option(help=f"One of {', '.join(RECIPES)}.")] = DEFAULT_RECIPE,
    duration: Annotated[
        float | None,
        typer.Option(help=f"A trial's seconds; the markers' own, or else {DEFAULT_TRIAL_S:g}."),
    ] = None,
) -> Trainer:
    """Train on slow cortical potentials. Unless told otherwise it neither filters nor cleans."""
    return lambda recordings, spec, progress: train_scp(
        recordings, spec, split_commas(event), recipe, duration, progress
    )

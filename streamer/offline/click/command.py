"""The flags of `streamer train click`."""

from typing import Annotated

import typer

from streamer.base.settings.pipeline import split_commas
from streamer.offline.click.training import DEFAULT_RECIPE, RECIPES, describe, train_click
from streamer.offline.learning.training import Trainer

__all__ = ["describe", "trainer"]

SETTINGS = ("reject", "false_clicks_per_min")  # flags, besides those that all paradigms have


def trainer(
    event: Annotated[
        str, typer.Option(metavar="A,B", help="The movements' markers.  [default: move]")
    ] = "",
    recipe: Annotated[str, typer.Option(help=f"One of {', '.join(RECIPES)}.")] = DEFAULT_RECIPE,
    duration: Annotated[
        float | None,
        typer.Option(min=0, max=60, help="Take the markers as cues to move for this many seconds."),
    ] = None,
) -> Trainer:
    """Train the brain switch on marked movements, and print what to expect of it."""
    return lambda recordings, spec, progress: train_click(
        recordings, spec, split_commas(event), recipe, duration, progress
    )

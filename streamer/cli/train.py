"""`streamer train`."""

from pathlib import Path
from typing import Annotated

import typer

from streamer.cli import train_p300, train_scp
from streamer.cli.console import progress_bar
from streamer.cli.options import CHAIN, CLICKS, SOURCE, Overwrite, with_settings
from streamer.paradigms.click import training as click
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.reading import read_recording
from streamer.settings.config import Config
from streamer.settings.pipeline import split_commas
from streamer.system.files import check_writable

command = typer.Typer(no_args_is_help=True, rich_markup_mode=None)

Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Recordings with markers.")]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The file to write.")]


@command.command("click")
@with_settings(*CHAIN, *CLICKS, *SOURCE, "markers")
def train_click(
    config: Config,
    files: Files,
    output: Output,
    event: Annotated[
        str, typer.Option(metavar="A,B", help="The movements' markers.  [default: move]")
    ] = "",
    recipe: Annotated[
        str, typer.Option(help=f"One of {', '.join(click.RECIPES)}.")
    ] = click.DEFAULT_RECIPE,
    duration: Annotated[
        float | None,
        typer.Option(min=0, max=60, help="Take the markers as cues to move for this many seconds."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Train the brain switch on marked movements, and print what to expect of it."""
    check_writable(output, overwrite)
    spec = PipelineSpec.load(config.updated(model=None))
    recordings = [read_recording(file, config) for file in files]
    with progress_bar("Training") as progress:
        model = click.train_click(recordings, spec, split_commas(event), recipe, duration, progress)
    model.save(output, overwrite=overwrite)
    print(click.describe(model.report))


command.command("p300")(train_p300.command)
command.command("scp")(train_scp.command)

"""`streamer train scp`."""

from pathlib import Path
from typing import Annotated

import typer

from streamer.cli.console import progress_bar
from streamer.cli.options import CHAIN, SOURCE, Overwrite, with_settings
from streamer.paradigms.scp.recipes import DEFAULT_RECIPE, RECIPES
from streamer.paradigms.scp.training import DEFAULT_TRIAL_S, describe, train_scp
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.reading import read_recording
from streamer.settings.config import Config
from streamer.settings.pipeline import split_commas
from streamer.system.files import check_writable


@with_settings(*CHAIN, *SOURCE, "markers")
def command(
    config: Config,
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Labelled trials.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="MODEL", help="The file to write.")
    ],
    event: Annotated[
        str, typer.Option(metavar="A,B", help="The classes' markers.  [default: up,down]")
    ] = "",
    recipe: Annotated[str, typer.Option(help=f"One of {', '.join(RECIPES)}.")] = DEFAULT_RECIPE,
    duration: Annotated[
        float | None,
        typer.Option(help=f"A trial's seconds; the markers' own, or else {DEFAULT_TRIAL_S:g}."),
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Train on slow cortical potentials. Unless told otherwise it neither filters nor cleans."""
    check_writable(output, overwrite)
    spec = PipelineSpec.load(config.updated(model=None))
    recordings = [read_recording(file, config) for file in files]
    with progress_bar("Training") as progress:
        model = train_scp(recordings, spec, split_commas(event), recipe, duration, progress)
    model.save(output, overwrite=overwrite)
    print(describe(model.report))

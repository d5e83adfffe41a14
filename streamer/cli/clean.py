"""`streamer clean`."""

from pathlib import Path
from typing import Annotated

import typer

from streamer.cli.console import progress_bar
from streamer.cli.options import CHAIN, SOURCE, Overwrite, with_settings
from streamer.offline.cleaning import clean_recording
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.reading import read_recording
from streamer.recordings.writing import check_output, write_recording
from streamer.settings.config import Config


@with_settings(*CHAIN, "model", *SOURCE, "markers")
def command(
    config: Config,
    source: Annotated[Path, typer.Argument(metavar="IN", help="The recording.")],
    output: Annotated[
        Path, typer.Argument(metavar="OUT", help="A .fif, .edf, .vhdr or .csv file.")
    ],
    overwrite: Overwrite = False,
) -> None:
    """Clean a recording from its start, with a baseline from its first 30 s or from a file."""
    check_output(output, overwrite)
    spec, recording = PipelineSpec.load(config), read_recording(source, config)
    with progress_bar("Cleaning") as progress:
        cleaned = clean_recording(recording, spec, progress)
    write_recording(cleaned, output, overwrite)

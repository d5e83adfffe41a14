"""`streamer clean`."""

import logging
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Column, Table

from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.cli.console import plain, progress_bar
from streamer.cli.options import CHAIN, SOURCE, Overwrite, with_settings
from streamer.edges.recordings import formats, writing
from streamer.edges.spec import PipelineSpec
from streamer.offline.batch.plan import plan_jobs
from streamer.offline.batch.summary import SUMMARY, Row
from streamer.offline.cleaning import clean_file

log = logging.getLogger(__name__)

_FIGURES = {
    "seconds": ("Seconds", ",.0f"),
    "channels": ("EEG", ".0f"),
    "markers": ("Markers", ",.0f"),
    "gaps": ("Gaps", ".0f"),
    "artefact_share": ("Artefacts", ".0%"),
    "removed_uv": ("µV removed", ".1f"),
}


@with_settings(*CHAIN, "model", *SOURCE, "markers")
def command(
    config: Config,
    source: Annotated[
        list[Path], typer.Argument(metavar="IN...", help="Recordings, or folders of them.")
    ],
    output: Annotated[
        Path,
        typer.Argument(metavar="OUT", help="A .fif, .edf, .bdf, .vhdr or .csv file, or a folder."),
    ],
    overwrite: Overwrite = False,
    ending: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="fif|edf|bdf|vhdr|csv", help="Of the outputs in a folder."
        ),
    ] = None,
    jobs: Annotated[int, typer.Option(min=0, help="Files at once; 0 for one a core.")] = 1,
    cluster: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler to run the jobs on.")
    ] = None,
) -> None:
    """Clean recordings from their start, with a baseline from their first 30 s or from a file."""
    suffix = ending and f".{ending.lower().lstrip('.')}"
    if suffix and suffix not in writing.SUFFIXES:
        raise StreamerError(f"Cannot write {suffix}. Choose from {', '.join(writing.SUFFIXES)}.")
    is_one = len(source) == 1 and (not source[0].is_dir() or formats.is_folder_format(source[0]))
    if is_one and output.suffix and not output.is_dir():
        if cluster or suffix not in (None, output.suffix):
            raise StreamerError("--format and --cluster need a folder as OUT. Name one.")
        with progress_bar("Cleaning") as progress:
            clean_file(source[0], output, config, PipelineSpec.load(config), overwrite, progress)
        return
    if not output.is_dir() and (output.exists() or output.suffix.lower() in formats.SUFFIXES):
        raise StreamerError(f"{output} is no folder. Name one for the outputs, last.")
    from streamer.offline.batch.running import FAILED, clean_files

    planned = plan_jobs(source, output, suffix)
    with progress_bar(f"Cleaning {len(planned)} files") as progress:
        rows = clean_files(planned, output, config, overwrite, progress, jobs, cluster)
    _show(rows)
    if failed := sum(row["status"] == FAILED for row in rows):
        raise StreamerError(
            f"{failed} of {len(rows)} files failed, as said above. A rerun skips the others."
        )
    log.info("The figures and warnings are in %s.", output / SUMMARY)


def _show(rows: Sequence[Row]) -> None:
    figures = [Column(title, justify="right") for title, _ in _FIGURES.values()]
    table = Table(Column("File", overflow="fold"), "Status", *figures, box=None, pad_edge=False)
    for row in rows:
        cells = [
            f"{float(row[k]):{style}}" if row.get(k) else "" for k, (_, style) in _FIGURES.items()
        ]
        table.add_row(plain(row["output"]), row["status"], *cells)
        if row.get("notes"):
            log.warning("%s: %s", Path(row["source"]).name, row["notes"])
    screen = Console(markup=False, emoji=False)
    screen.width = screen.width if screen.is_terminal else 1000
    screen.print(table)

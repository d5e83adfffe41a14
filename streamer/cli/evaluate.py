"""`streamer evaluate`."""

import logging
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Column, Table

from streamer.cli.console import plain, progress_bar
from streamer.cli.options import CHAIN, SOURCE, Overwrite, Paradigm, with_settings
from streamer.common.errors import StreamerError
from streamer.common.progress import Progress, part_of
from streamer.evaluation import cleaning
from streamer.evaluation.report import Section, format_cell, to_html
from streamer.paradigms.click import evaluation as clicks
from streamer.paradigms.click.training import find_movements
from streamer.paradigms.p300 import evaluation as p300
from streamer.paradigms.scp import evaluation as scp
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.reading import read_recording
from streamer.recordings.recording import Recording
from streamer.settings.config import Config
from streamer.settings.pipeline import split_commas
from streamer.system.files import atomic_output, check_writable

log = logging.getLogger(__name__)


@with_settings(*CHAIN, "model", "false_clicks_per_min", *SOURCE, "markers", "gaze")
def command(
    config: Config,
    files: Annotated[
        list[Path], typer.Argument(metavar="FILE...", help="One person's recordings.")
    ],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="The HTML report.  [default: FILE-report.html, here]"),
    ] = None,
    paradigm: Annotated[Paradigm, typer.Option(help="What the markers are of.")] = Paradigm.click,
    event: Annotated[str, typer.Option(metavar="A,B", help="The markers, as for train.")] = "",
    duration: Annotated[float | None, typer.Option(min=0, max=60, help="As for train.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Compare the methods on your recordings: print tables, and write an HTML report."""
    output = output or Path(f"{files[0].stem}-report.html")
    check_writable(output, overwrite)
    spec, events = PipelineSpec.load(config), split_commas(event)
    if spec.model and (spec.model.kind, paradigm) != ("click", Paradigm.click):
        raise StreamerError("evaluate takes --model for clicks only. Leave it out, or use decode.")
    recordings = [read_recording(file, config) for file in files]
    with progress_bar("Evaluating") as progress:
        if paradigm is Paradigm.click:
            sections = _cleaning_and_clicks(recordings, spec, config, events, duration, progress)
        else:
            trials = p300 if paradigm is Paradigm.p300 else scp
            sections = trials.evaluate(recordings, spec, events, duration, progress)
    for section in sections:
        _print(section)
    with atomic_output(output, overwrite) as scratch:
        title = f"streamer on {', '.join(file.name for file in files)}"
        scratch.write_text(to_html(title, sections), encoding="utf-8")
    log.info("The report is %s.", output)


def _cleaning_and_clicks(
    recordings: list[Recording],
    spec: PipelineSpec,
    config: Config,
    events: tuple[str, ...],
    duration: float | None,
    progress: Progress,
) -> list[Section]:
    try:
        find_movements(recordings, events, duration)
    except StreamerError as error:
        if events or spec.model:
            raise
        log.info("Leaving clicks out. %s", error)
        return cleaning.evaluate(recordings, spec, progress)
    return [
        *cleaning.evaluate(recordings, spec, part_of(progress, 0, 0.25)),
        *clicks.evaluate(recordings, spec, config, events, duration, part_of(progress, 0.25, 0.75)),
    ]


def _print(section: Section) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    console.print(plain(section.title), style="bold")
    console.print(plain(section.text), style="dim", width=100)
    if section.rows:
        first, *others = map(plain, section.columns)
        columns = [
            Column(name, justify="right", max_width=max(10, *map(len, name.split())))
            for name in others
        ]
        table = Table(first, *columns, box=None, pad_edge=False)
        for row in section.rows:
            table.add_row(*(plain(format_cell(cell)) for cell in row))
        Console(markup=False, emoji=False, width=1000).print(table)
    console.print()

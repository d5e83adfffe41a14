"""`streamer evaluate`."""

import logging
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Column, Table

from streamer.base.errors import StreamerError
from streamer.base.progress import part_of
from streamer.base.settings.config import Config
from streamer.base.settings.pipeline import split_commas
from streamer.base.system.files import atomic_output, check_writable
from streamer.cli.console import plain, progress_bar
from streamer.cli.options import CHAIN, SOURCE, EvaluatedParadigm, Overwrite, with_settings
from streamer.edges.recordings.reading import read_recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.evaluation.report import Section, format_cell, to_html, to_json
from streamer.offline.evaluation.self_checks import warnings_section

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
    paradigm: EvaluatedParadigm = "click",
    event: Annotated[str, typer.Option(metavar="A,B", help="The markers, as for train.")] = "",
    duration: Annotated[float | None, typer.Option(min=0, max=60, help="As for train.")] = None,
    overwrite: Overwrite = False,
    phrases: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="What to type, one phrase a line. With p300, it reports the speed alone.",
        ),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the figures as JSON.")] = False,
) -> None:
    """Compare the methods on your recordings: print tables, and write an HTML report."""
    output = output or Path(f"{files[0].stem}-report.html")
    check_writable(output, overwrite)
    spec, events = PipelineSpec.load(config), split_commas(event)
    if spec.model and (spec.model.kind, paradigm) != ("click", "click"):
        raise StreamerError("evaluate takes --model for clicks only. Leave it out, or use decode.")
    evaluate = _evaluator(paradigm, phrases)
    recordings = [read_recording(file, config) for file in files]
    with progress_bar("Evaluating") as progress:
        sections = evaluate(recordings, spec, config, events, duration, part_of(progress, 0, 0.9))
        if paradigm != "typing":  # the cleaner has no part in those figures
            sections = [*sections, warnings_section(recordings, spec, part_of(progress, 0.9, 0.1))]
    if as_json:
        print(to_json(sections))
    for section in () if as_json else sections:
        _print(section)
    with atomic_output(output, overwrite) as scratch:
        title = f"streamer on {', '.join(file.name for file in files)}"
        scratch.write_text(to_html(title, sections), encoding="utf-8")
    log.info("The report is %s.", output)


def _evaluator(paradigm: str, phrases: Path | None) -> Callable[..., list[Section]]:
    """The speed of typing or spelling is the aid's to measure."""
    if paradigm == "typing" or (paradigm == "p300" and phrases):
        module = "evaluation" if paradigm == "typing" else "spelling"
        return partial(import_module(f"streamer.aid.measuring.{module}").evaluate, phrases=phrases)
    if phrases:
        raise StreamerError("--phrases is for --paradigm typing or p300. Add one, or leave it out.")
    return partial(import_module(f"streamer.offline.{paradigm}.evaluation").evaluate)


def _print(section: Section) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    console.print(plain(section.title), style="bold")
    console.print(plain(section.text), style="dim", width=100)
    for note in section.notes:
        console.print(plain(note), style="yellow", soft_wrap=True)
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

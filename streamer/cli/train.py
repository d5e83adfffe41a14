"""`streamer train`: the load, train and save steps, around each paradigm's own flags."""

import inspect
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Annotated, Any

import typer

from streamer.base.settings.config import Config
from streamer.base.system.files import check_writable
from streamer.cli.console import progress_bar
from streamer.cli.options import CHAIN, SOURCE, Command, Overwrite, with_settings
from streamer.core.decoding.registry import PARADIGMS
from streamer.edges.recordings.reading import read_recording
from streamer.edges.spec import PipelineSpec

Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="Recordings with markers.")]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="MODEL", help="The file to write.")]


def _command_for(paradigm: ModuleType) -> Command:
    def train(
        config: Config, files: Files, output: Output, overwrite: Overwrite = False, **flags: Any
    ) -> None:
        check_writable(output, overwrite)
        fit = paradigm.trainer(**flags)
        spec = PipelineSpec.load(config.updated(model=None))
        recordings = [read_recording(file, config) for file in files]
        with progress_bar("Training") as progress:
            model = fit(recordings, spec, progress)
        model.save(output, overwrite=overwrite)
        print(paradigm.describe(model.report))

    *shared, _ = inspect.signature(train).parameters.values()
    own = inspect.signature(paradigm.trainer).parameters.values()
    train.__signature__ = inspect.Signature([*shared, *own])  # type: ignore[attr-defined]
    train.__doc__ = paradigm.trainer.__doc__
    return with_settings(*CHAIN, *getattr(paradigm, "SETTINGS", ()), *SOURCE, "markers")(train)


command = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
for name in PARADIGMS:
    command.command(name)(_command_for(import_module(f"streamer.offline.{name}.command")))

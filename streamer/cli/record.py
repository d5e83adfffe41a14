"""`streamer record`."""

from pathlib import Path
from typing import Annotated

import typer

from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.base.settings.store import SettingsStore
from streamer.cli.options import CHAIN, SOURCE, Seconds, with_settings
from streamer.cli.status_line import show_status
from streamer.cli.terminal import detached_terminal
from streamer.edges.lsl.discovery import start_resolver
from streamer.service.daemon.service import Daemon


@with_settings(*SOURCE, "network", "markers", "model", *CHAIN, "name")
def command(
    config: Config,
    folder: Annotated[Path, typer.Argument(metavar="[DIR]", help="Where to save.")] = Path(),
    seconds: Seconds = None,
) -> None:
    """Record raw and clean EEG as BrainVision files, and print the raw file's path."""
    settings = SettingsStore.of(config.updated(record=folder))
    daemon = Daemon(settings, start_resolver(config.network), publish=False)
    with detached_terminal() as terminal:
        daemon.run(show_status(terminal), seconds=seconds)
    assert daemon.recording
    for path in daemon.recording.paths:
        print(path)
    if daemon.recording.problem or not daemon.recording.paths:
        raise StreamerError(
            daemon.recording.problem
            or "No EEG came, so nothing was recorded. Try `streamer streams`."
        )

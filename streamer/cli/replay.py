"""`streamer replay`."""

import logging
import threading
from pathlib import Path
from typing import Annotated

import typer

from streamer.base.settings.config import Config
from streamer.base.system.shutdown import on_signals
from streamer.cli.options import SOURCE, with_settings
from streamer.edges.lsl.player import Player
from streamer.edges.lsl.scope import set_scope
from streamer.offline.replay import load_tapes

log = logging.getLogger(__name__)


@with_settings(*SOURCE, "network")
def command(
    config: Config,
    file: Annotated[Path, typer.Argument(help="The recording.")],
    name: Annotated[
        str | None, typer.Option(help="The EEG stream's name; the file's by default.")
    ] = None,
    wait: Annotated[float, typer.Option(min=0, help="Seconds to wait for a first client.")] = 10.0,
    speed: Annotated[
        float, typer.Option(min=0.01, help="The pace; stamps keep their spacing.")
    ] = 1.0,
    loop: Annotated[bool, typer.Option("--loop", help="Start again at the end.")] = False,
) -> None:
    """Play a recording as live LSL streams: NAME and NAME-markers, or an XDF file's own."""
    set_scope(config.network)
    tapes, stop = load_tapes(file, config, name), threading.Event()
    player = Player(tapes)
    with on_signals(stop.set):
        for tape in tapes:
            log.info("Publishing %s.", tape.description)
        player.wait_for_client(stop, wait)
        log.info("Playing %.0f s.", player.duration_s)
        player.play(stop, speed, loop)

"""`streamer doctor`."""

import logging
import time
from collections.abc import Iterator
from itertools import chain

import typer
from rich.console import Console
from rich.text import Text

from streamer.aid.checks import check_language
from streamer.aid.profiles.store import ProfileStore
from streamer.base.errors import StreamerError
from streamer.base.settings.config import BOARD, Config
from streamer.base.settings.store import SettingsStore
from streamer.cli.console import plain
from streamer.cli.options import SOURCE, with_settings
from streamer.edges.boards.choice import check_flags, chosen_board
from streamer.service.doctor.finding import Finding
from streamer.service.doctor.services import check_services

_COLOURS = {"ok": "green", "warn": "yellow", "FAIL": "bold red"}
INDENT = 16
LOOK_S = 1.5


@with_settings(
    *SOURCE,
    *BOARD,
    "network",
    "channels",
    "model",
    "baseline",
    "name",
    "mqtt",
    "mqtt_user",
    "mqtt_ca",
    "web",
    "web_host",
    "data_dir",
    "profile",
    "gaze",
    "press",
    "bci2000_session",
)
def command(settings: SettingsStore) -> None:
    """Check what `streamer run` would meet with the same options. Exits with 1 if a check fails."""
    logging.getLogger("streamer").setLevel(logging.ERROR)  # the findings say it all
    check_flags(config := settings.config)
    console, failed = Console(soft_wrap=True), False
    if config.web != "off" or config.profile:  # as `run` would, with the profile's equipment
        profiles = ProfileStore(config)
        profile = profiles.find(config.profile) if config.profile else profiles.picked
        settings.use_profile((profile or profiles.first).settings_under(config))
    for level, topic, text in chain(_origins(settings), _findings(settings.config)):
        lines = plain(text).replace("\n", "\n" + " " * INDENT)
        console.print(
            Text.assemble((f"{level:<5}", _COLOURS[level]), f"{topic:<{INDENT - 5}}{lines}")
        )
        failed |= level == "FAIL"
    raise typer.Exit(int(failed))


def _origins(settings: SettingsStore) -> Iterator[Finding]:
    """Secrets print as stars."""
    given = sorted(settings.config.given().items())
    if lines := [
        f"{name} is {value}, from {settings.origin(name).value}." for name, value in given
    ]:
        yield Finding("ok", "settings", "\n".join(lines))


def _findings(config: Config) -> Iterator[Finding]:
    try:
        from streamer.edges.lsl.discovery import StreamResolver
        from streamer.edges.lsl.scope import liblsl_version, set_scope
        from streamer.service.doctor.board import check_board
        from streamer.service.doctor.streams import check_streams

        scope = set_scope(config.network)
    except StreamerError as error:
        yield Finding("FAIL", "liblsl", str(error))
    else:
        yield Finding("ok", "liblsl", f"Version {liblsl_version()}.")
        resolver = StreamResolver()
        time.sleep(LOOK_S)
        if board := chosen_board(config):
            yield from check_board(board, config, resolver, scope)
        else:
            yield from check_streams(config, resolver, scope)
    yield from check_services(config)
    yield from check_language(config)

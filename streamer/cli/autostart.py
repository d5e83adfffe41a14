"""`streamer autostart on`, `off` and `status`."""

import logging
from typing import Annotated

import typer

from streamer.aid.autostart.at_login import AtLogin
from streamer.aid.autostart.browser import find_browser
from streamer.base.settings.config import Config
from streamer.cli.options import RUN, with_settings
from streamer.edges.spec import PipelineSpec

log = logging.getLogger(__name__)

command = typer.Typer(no_args_is_help=True, rich_markup_mode=None)


@command.command()
@with_settings(*RUN)
def on(
    config: Config,
    now: Annotated[bool, typer.Option("--now/--later", help="Start it at once too.")] = True,
) -> None:
    """Start at log-in and after a crash, with these options of run and the keyboard full screen."""
    PipelineSpec.load(config)  # a mistake shows now, and not at log-in
    find_browser(config.browser)
    at_login = AtLogin(config)
    at_login.switch_on()
    log.info("streamer now starts at log-in, by %s.", at_login.entry)
    if now:
        at_login.start_now()


@command.command()
@with_settings("name", "data_dir")
def off(config: Config) -> None:
    """Undo that. What runs now goes on, until Stop on its set-up page, or a crash."""
    AtLogin(config).switch_off()
    log.info("streamer no longer starts by itself.")


@command.command()
@with_settings("name", "data_dir")
def status(config: Config) -> None:
    """Print on or off."""
    print("on" if AtLogin(config).is_on else "off")

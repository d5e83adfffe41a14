"""`streamer kiosk`."""

import logging
import threading
from typing import Annotated

import typer

from streamer.aid.autostart.at_login import check_has_pages
from streamer.aid.autostart.kiosk import Kiosk, rotate
from streamer.base.settings.config import Config
from streamer.base.settings.data_folder import DataFolder
from streamer.base.system.files import make_private_folder
from streamer.base.system.shutdown import on_signals
from streamer.cli.options import RUN, with_settings

log = logging.getLogger(__name__)


@with_settings(*RUN)
def command(config: Config, owner: Annotated[str | None, typer.Option(hidden=True)] = None) -> None:
    """Run streamer with the keyboard full screen, and start either again if it crashes."""
    check_has_pages(config)
    make_private_folder(folder := DataFolder(config).computer)
    log.info("The logs are in %s.", folder)
    rotate(folder / "kiosk.log")
    handler = logging.FileHandler(folder / "kiosk.log", encoding="utf-8", delay=True)
    handler.setFormatter(logging.Formatter("%(asctime)s %(message)s"))
    logging.getLogger().addHandler(handler)
    logging.raiseExceptions = False  # a log on a full disk must not end it
    stop = threading.Event()
    with on_signals(stop.set):
        Kiosk(config, stop, owner).run()

"""`streamer streams`."""

import json
import logging
import time
from typing import Annotated

import typer
from rich.console import Console
from rich.table import Table

from streamer.base.settings.config import Config
from streamer.cli.console import plain
from streamer.cli.options import with_settings
from streamer.edges.lsl.discovery import StreamResolver
from streamer.edges.lsl.scope import set_scope

log = logging.getLogger(__name__)


@with_settings("network")
def command(
    config: Config,
    seconds: Annotated[float, typer.Option(min=0, max=60, help="How long to look.")] = 1.5,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object a line.")] = False,
) -> None:
    """List the LSL streams that can be seen."""
    scope, resolver = set_scope(config.network), StreamResolver()
    time.sleep(seconds)
    streams = sorted(
        (found.description for found in resolver.streams()), key=lambda s: (s.name, s.type)
    )
    rows = [
        {
            "name": s.name, "type": s.type, "channels": len(s.channels), "sfreq": s.sfreq,
            "format": s.format, "host": s.host, "source_id": s.source_id,
        }
        for s in streams
    ]  # fmt: skip
    if not rows:
        log.info("No streams, looking %s. Start the amplifier's LSL app, or try --network.", scope)
    elif as_json:
        print("\n".join(map(json.dumps, rows)))
    else:
        table = Table(*rows[0], box=None, pad_edge=False)
        for row in rows:
            table.add_row(*(f"{v:g}" if isinstance(v, float) else plain(v) for v in row.values()))
        Console(markup=False, emoji=False, width=1000).print(table)

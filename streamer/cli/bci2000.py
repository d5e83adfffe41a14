"""`streamer bci2000`."""

import logging
import time
from pathlib import Path
from typing import Annotated

import typer

from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.base.system.files import atomic_output, check_writable
from streamer.cli.options import Overwrite, with_settings
from streamer.edges.lsl.discovery import StreamResolver, start_resolver
from streamer.edges.lsl.inlet import Inlet, SourceLostError
from streamer.edges.sources.description import Description
from streamer.service.outputs.bci2000_fragment import USUAL_ADDRESS, block_size, fragment

log = logging.getLogger(__name__)

LOOK_S = 4.0


@with_settings("name", "network", "bci2000")
def command(
    config: Config,
    output: Annotated[Path, typer.Argument(metavar="[FILE]")] = Path("streamer.prm"),
    overwrite: Overwrite = False,
) -> None:
    """Write BCI2000's parameter fragment, with the running service's channel names and hop."""
    check_writable(output, overwrite)
    resolver = start_resolver(config.network)
    clean, control = (_describe(resolver, f"{config.name}-{role}") for role in ("clean", "control"))
    labels = [channel.label for channel in clean.channels]
    block = block_size(clean.sfreq, 1 / control.sfreq)
    with atomic_output(output, overwrite) as scratch:
        text = fragment(clean.name, labels, block, config.bci2000 or USUAL_ADDRESS)
        scratch.write_text(text, "utf-8")
    print(f"Wrote {output}, for {len(labels)} channels in blocks of {block} samples.")
    if block / clean.sfreq >= config.bci2000_hold_s:
        log.warning(
            "A block lasts %.2f s, so BCI2000 can miss a click. Run the service with "
            "bci2000_hold_s above that, or with more overlap.", block / clean.sfreq,
        )  # fmt: skip


def _describe(resolver: StreamResolver, name: str) -> Description:
    deadline = time.monotonic() + LOOK_S
    while time.monotonic() < deadline:
        for found in resolver.streams():
            if found.description.name == name:
                try:
                    inlet = Inlet(found)
                except SourceLostError:
                    continue
                inlet.close()
                return inlet.description
        time.sleep(0.05)
    raise StreamerError(
        f"No stream named {name!r}. Start the amplifier and `streamer run` first, with the same "
        "--name."
    )

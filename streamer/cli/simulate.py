"""`streamer simulate`."""

import logging
import math
import threading
from pathlib import Path
from typing import Annotated

import typer

from simulators.amplifier import Amplifier
from simulators.faults import FAULTS, Faults
from simulators.publisher import Publisher
from streamer.base import limits
from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.base.settings.pipeline import split_commas
from streamer.base.system.shutdown import on_signals
from streamer.cli.options import Overwrite, Paradigm, Seconds, Strength, with_settings
from streamer.demo import trials
from streamer.demo.recordings import simulate_recording
from streamer.demo.virtual_typing import USER_HABITS, record_typing
from streamer.edges.lsl.scope import set_scope
from streamer.edges.recordings.writing import check_output, write_recording

log = logging.getLogger(__name__)

FILE_S = 300.0


@with_settings("network")
def command(
    config: Config,
    name: Annotated[str, typer.Option(help="The stream's name.")] = "Simulator",
    seed: Annotated[int, typer.Option(min=0, help="The same seed gives the same signal.")] = 0,
    channels: Annotated[
        int, typer.Option(min=1, max=limits.MAX_EEG_CHANNELS, help="How many.")
    ] = 15,
    sfreq: Annotated[
        float, typer.Option(min=limits.MIN_SFREQ, max=limits.MAX_SFREQ, help="The rate in Hz.")
    ] = 250.0,
    fault: Annotated[
        list[str] | None, typer.Option(metavar="A,B", help=f"Inject faults: {', '.join(FAULTS)}.")
    ] = None,
    fault_period: Annotated[
        float, typer.Option(min=6, help="Seconds between timed faults.")
    ] = 20.0,
    paradigm: Paradigm = "click",
    labelled: Annotated[
        bool, typer.Option(help="Whether P300 and SCP markers give the answer.")
    ] = True,
    typing: Annotated[
        bool,
        typer.Option("--typing", help="With --output: the person types, and gaze is saved too."),
    ] = False,
    seconds: Seconds = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", help="Write a file instead (300 s by default).")
    ] = None,
    overwrite: Overwrite = False,
    strength: Strength = 1.0,
) -> None:
    """Publish a simulated amplifier as NAME, and the truth about it as NAME-markers."""
    if typing and not (output and paradigm == "click"):
        raise StreamerError(
            "--typing needs --output, and no --paradigm. For live typing, see demo."
        )
    if paradigm == "click":
        amplifier = Amplifier(
            seed, channels, sfreq, USER_HABITS if typing else None, strength=strength
        )
    else:
        amplifier = trials.amplifier(paradigm, seed, channels, sfreq, labelled)
    if output:
        if fault or (seconds is not None and seconds < 1):
            raise StreamerError(
                "--output takes no --fault, and at least one second. Leave them out."
            )
        check_output(output, overwrite)
        seconds = seconds or FILE_S
        recording = (
            record_typing(amplifier, seed, seconds)
            if typing
            else simulate_recording(amplifier, seconds)
        )
        write_recording(recording, output, overwrite)
        return
    try:
        faults = Faults(split_commas(",".join(fault or [])), fault_period, seed)
    except ValueError as error:
        raise StreamerError(str(error)) from None
    if not name:
        raise StreamerError("--name is empty. Give the stream a name.")
    set_scope(config.network)
    publisher, stop = Publisher(amplifier, name, faults), threading.Event()
    with on_signals(stop.set):
        log.info("Publishing %r: %d channels at %g Hz. Ctrl+C stops it.", name, channels, sfreq)
        publisher.run(stop, math.inf if seconds is None else seconds)

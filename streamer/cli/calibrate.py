"""`streamer calibrate`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.base.settings.store import SettingsStore
from streamer.base.system.files import check_writable
from streamer.cli.options import SOURCE, Overwrite, with_settings
from streamer.cli.status_line import show_status
from streamer.cli.terminal import detached_terminal
from streamer.core.cleaning.baseline import Baseline
from streamer.edges.lsl.discovery import start_resolver
from streamer.edges.recordings.reading import open_recording
from streamer.offline.playback import learn_baseline
from streamer.service.control import Control
from streamer.service.daemon.service import Daemon
from streamer.service.loadout import Loadout
from streamer.service.outputs.payloads import Status

log = logging.getLogger(__name__)


@with_settings(*SOURCE, "network", "channels", "method", "highpass", "notch")
def command(
    config: Config,
    output: Annotated[Path, typer.Option("--output", "-o", help="The baseline file to write.")],
    recording: Annotated[
        Path | None, typer.Argument(help="A recording; live EEG if omitted.")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(help="The baseline's length.  [default: 30]")
    ] = None,
    overwrite: Overwrite = False,
) -> None:
    """Save a baseline for --baseline, so that cleaning starts at once. It suits any filters."""
    check_writable(output, overwrite)
    if seconds is not None:
        config = config.updated(baseline_s=seconds)
    if recording:
        baseline = learn_baseline(open_recording(recording, config), config.pipeline_settings())
    else:
        baseline = _learn_live(config.updated(save_baseline=None, record=None))
    baseline.save(output, overwrite=overwrite)
    seconds = len(baseline.samples) / baseline.sfreq
    print(f"Saved {seconds:.0f} s of {len(baseline.labels)} channels to {output}.")


def _learn_live(config: Config) -> Baseline:
    async def stop_when_learned(control: Control) -> None:
        with control.subscribe(Status) as statuses:
            async for status in statuses:
                if status.state == "running":
                    control.stop()

    log.info("Sit still and relax for %g s, with eyes open.", config.baseline_s)
    daemon = Daemon(SettingsStore.of(config), start_resolver(config.network), Loadout(), False)
    with detached_terminal() as terminal:
        daemon.run(show_status(terminal), stop_when_learned)
    pipeline = daemon.engine.live.pipeline
    if not (pipeline and pipeline.baseline):
        raise StreamerError(
            "Stopped before the baseline was complete. Nothing was saved; run it again."
        )
    return pipeline.baseline

"""`streamer decode`."""

from pathlib import Path
from typing import Annotated

import typer

from streamer.base.errors import StreamerError
from streamer.base.events import Gap
from streamer.base.settings.config import Config
from streamer.cli.options import CHAIN, CLICKS, SOURCE, with_settings
from streamer.core.pipeline.conditions import USUAL
from streamer.edges.recordings.reading import open_recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.playback import gate_on_fixation, play
from streamer.service.outputs.payloads import decision_line, event_line, to_json


@with_settings("model", *CHAIN, *CLICKS, *SOURCE, "markers", "gaze", "dwell")
def command(config: Config, file: Annotated[Path, typer.Argument(help="The recording.")]) -> None:
    """Print what the service would publish, one JSON object a line. `t` counts from the start."""
    spec = PipelineSpec.load(config)
    if not spec.model:
        raise StreamerError("decode needs --model. Make one with `streamer train`.")
    recording = open_recording(file, config, spec.labels)
    pipeline = spec.pipeline(recording.signal_format)
    gate = gate_on_fixation(recording, config, spec.model.lag_s) if config.gaze else USUAL
    for result in play(recording, pipeline, conditions_at=gate):
        for decision in result.decisions if spec.model.kind == "click" else ():
            print(to_json(decision_line(decision)))
        for event in result.events:
            if not isinstance(event, Gap):
                print(to_json(event_line(event)))

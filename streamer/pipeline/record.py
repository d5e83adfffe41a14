"""Describing a pipeline for the files that hold its output."""

from streamer.common.cleaning_run import CleaningRun
from streamer.pipeline.core import Pipeline
from streamer.system.version import version


def run_of(pipeline: Pipeline) -> CleaningRun:
    """As it is now. Notches are rounded, since they follow every drift of the mains."""
    return CleaningRun(
        version=version(),
        highpass_hz=pipeline.settings.highpass,
        notches_hz=tuple(float(round(hz)) for hz in pipeline.notches_hz),
        settings=pipeline.settings.model_dump(mode="json", exclude={"channels"}),
        channels=tuple(pipeline.labels[pick] for pick in sorted(pipeline.picks)),
    )

"""Describing a pipeline for the files that hold its output."""

from streamer.base.cleaning_run import CleaningRun
from streamer.base.system.version import version
from streamer.core.pipeline.core import Pipeline


def run_of(pipeline: Pipeline) -> CleaningRun:
    """As it is now. Notches are rounded, since they follow every drift of the mains."""
    return CleaningRun(
        version=version(),
        highpass_hz=pipeline.settings.highpass,
        notches_hz=tuple(float(round(hz)) for hz in pipeline.notches_hz),
        settings=pipeline.settings.model_dump(mode="json", exclude={"channels"}),
        channels=tuple(pipeline.labels[pick] for pick in sorted(pipeline.picks)),
    )

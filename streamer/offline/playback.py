"""Running the pipeline over a recording."""

import logging
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from streamer.base.errors import StreamerError
from streamer.base.events import Block, DecoderInput, Result
from streamer.base.progress import Progress, no_progress
from streamer.base.rows import spans
from streamer.base.settings.config import Config
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.baseline import Baseline
from streamer.core.gaze.gate import GazeGate
from streamer.core.pipeline.conditions import USUAL, Conditions, ConditionsAt, always
from streamer.core.pipeline.core import Pipeline
from streamer.edges.recordings.recording import GAZE_LABELS, OpenRecording
from streamer.edges.sources.gaze import GazeReader
from streamer.edges.spec import PipelineSpec

log = logging.getLogger(__name__)


def calibrated_on(recording: OpenRecording, spec: PipelineSpec) -> PipelineSpec:
    """With a baseline from the recording's start, unless there is one already."""
    if spec.model or spec.baseline:
        return spec
    return replace(spec, baseline=learn_baseline(recording, spec.settings))


def learn_baseline(recording: OpenRecording, settings: Settings) -> Baseline:
    """What the daemon would learn from this recording; a shorter one gives all that it has."""
    pipeline = PipelineSpec(settings.updated(method="none")).pipeline(recording.signal_format)
    for _ in _hops(recording, pipeline, USUAL):
        if not pipeline.calibrating:
            break
    else:
        pipeline.flush()
        usable_s = pipeline.calibration_progress * settings.baseline_s
        log.warning("%s has only %.1f s of usable EEG for a baseline.", recording.path, usable_s)
    return pipeline.finish_calibration()


def play(
    recording: OpenRecording,
    pipeline: Pipeline,
    progress: Progress = no_progress,
    conditions_at: ConditionsAt = USUAL,
) -> Iterator[Result]:
    """Yield every hop. Markers reach the decoder in time order, as they would live."""

    def conditions(t: float) -> Conditions:
        given = conditions_at(t)
        return replace(given, hold=Block.WRONG_RATE) if recording.wrong_rate else given

    markers, done, last = deque(recording.markers), 0, len(recording.times) - 1
    for result in _hops(recording, pipeline, conditions):
        done += len(result.times)
        progress(done / len(recording.times))
        yield result
        # Up to the end of the coming hop, which is when a live marker would have arrived.
        ahead = done + len(result.times) + 1
        while markers and (ahead >= last or markers[0].t <= recording.times[ahead]):
            pipeline.mark(markers.popleft())
    yield pipeline.finish()


def _hops(recording: OpenRecording, pipeline: Pipeline, at: ConditionsAt) -> Iterator[Result]:
    for span in spans(recording.samples):
        gaps = [i - span.start for i in recording.gaps if span.start <= i < span.stop]
        yield from pipeline.hops(recording.samples[span], recording.times[span], at, gaps)


def decoder_inputs(
    recording: OpenRecording,
    pipeline: Pipeline,
    progress: Progress = no_progress,
    skip_cleaning: bool = False,
) -> Iterator[DecoderInput]:
    """Every hop as a decoder would see it, which is what training must learn from."""
    conditions = Conditions(skip_cleaning=skip_cleaning, skip_decoding=True)
    for result in play(recording, pipeline, progress, always(conditions)):
        if len(result.times):
            yield pipeline.decoder_input


def gate_on_fixation(recording: OpenRecording, config: Config, lag_s: float) -> ConditionsAt:
    """A gaze gate that is fed the recorded gaze as time advances, and never sees ahead."""
    if not (track := recording.gaze):
        raise StreamerError(
            f"{recording.path} has no gaze. Use an XDF file with a Gaze stream, or channels named "
            f"{' and '.join(GAZE_LABELS)}."
        )
    points = GazeReader(track.description, config.screen_px, config.gaze_columns)(track.samples)
    gate, coming = GazeGate(config.dwell), deque(np.column_stack([track.times, points]).tolist())

    def check(t: float) -> Conditions:
        while coming and not coming[0][0] > t:
            gate.add(*coming.popleft())
        return Conditions(None, *gate.check(t, lag_s))

    return check

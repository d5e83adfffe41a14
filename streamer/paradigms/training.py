"""What every kind of training does first: check the recordings and fix the chain."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from streamer.cleaning.baseline import Baseline
from streamer.cleaning.filtered_baseline import filter_baseline
from streamer.common.arrays import Flags
from streamer.common.errors import StreamerError
from streamer.offline.playback import calibrated_on
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.recording import Recording
from streamer.settings.pipeline import Settings

MOST_LISTED = 15


def markers_found(recordings: Sequence[Recording]) -> str:
    """A sentence for error messages."""
    counts = Counter(marker.text for recording in recordings for marker in recording.markers)
    if not counts:
        return "There are no markers at all."
    listed = ", ".join(f"{text[:40]!r} ({n})" for text, n in counts.most_common(MOST_LISTED))
    return f"Markers found: {listed}{', …' if len(counts) > MOST_LISTED else ''}."


def training_spec(recordings: Sequence[Recording], spec: PipelineSpec) -> PipelineSpec:
    """Return the chain with the baseline that the model will keep, checked against every file."""
    spec = calibrated_on(recordings[0], replace(spec, model=None))
    baseline = spec.pipeline(recordings[0].signal_format).baseline
    assert baseline
    spec = replace(
        spec, settings=spec.settings.updated(channels=baseline.labels), baseline=baseline
    )
    for recording in recordings:
        try:
            baseline.check_rate(recording.signal_format.sfreq, "The first recording")
            spec.pipeline(recording.signal_format)
        except StreamerError as error:
            raise StreamerError(f"{recording.path}: {error}") from None
        if recording.times[-1] < 2 * spec.settings.window_s:
            raise StreamerError(f"{recording.path} is too short to train on. Leave it out.")
        if recording.wrong_rate:
            raise StreamerError(f"{recording.path} does not keep its declared rate. Set --sfreq.")
    return spec


def live_channels(baseline: Baseline, settings: Settings) -> Flags:
    """The channels that carried a signal at rest, of which there must be one."""
    live = filter_baseline(baseline, settings).live
    if not live.any():
        raise StreamerError("Every channel is flat. Check the electrodes, and record again.")
    return live

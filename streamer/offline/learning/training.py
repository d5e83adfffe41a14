"""The steps that every paradigm's training shares."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias, TypeVar

from streamer.base.arrays import Flags, Floats
from streamer.base.errors import StreamerError
from streamer.base.progress import Progress, part_of
from streamer.core.cleaning.baseline import Baseline
from streamer.core.cleaning.filtered_baseline import live_in
from streamer.core.decoding.epochs import Agenda, History, needs_stream
from streamer.core.decoding.model import Model
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.playback import calibrated_on, decoder_inputs

MOST_LISTED = 15

Recipe = TypeVar("Recipe")
Trainer: TypeAlias = Callable[[Sequence[Recording], PipelineSpec, Progress], Model]


def recipe_named(name: str, recipes: Mapping[str, Recipe], paradigm: str) -> Recipe:
    if name not in recipes:
        raise StreamerError(
            f"Unknown {paradigm} recipe {name!r}. Choose from {', '.join(recipes)}."
        )
    return recipes[name]


def markers_found(recordings: Sequence[Recording]) -> str:
    """A sentence for error messages."""
    counts = Counter(marker.text for recording in recordings for marker in recording.markers)
    if not counts:
        return "There are no markers at all."
    listed = ", ".join(f"{text[:40]!r} ({n})" for text, n in counts.most_common(MOST_LISTED))
    return f"Markers found: {listed}{', …' if len(counts) > MOST_LISTED else ''}."


def training_spec(recordings: Sequence[Recording], spec: PipelineSpec) -> PipelineSpec:
    """Return the spec with the baseline that the model will keep, checked against every file."""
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


def live_channels(baseline: Baseline) -> Flags:
    """The channels that carried a signal at rest, of which there must be one."""
    live = live_in(baseline)
    if not live.any():
        raise StreamerError("Every channel is flat. Check the electrodes, and record again.")
    return live


def collect_epochs(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    live: Flags,
    onsets: Sequence[Sequence[float]],
    epoch_s: float,
    reduce: Callable[[Floats], Floats],
    progress: Progress,
) -> list[dict[int, Floats]]:
    """Cut epochs as a decoder would, and keep what `reduce` makes of each.

    `onsets` has a list for each recording. So has the result, by the index of each usable onset.
    """
    assert spec.baseline
    sfreq, share = spec.baseline.sfreq, 1 / len(recordings)
    skip_cleaning = not (needs_stream(spec.settings, sfreq) or spec.settings.reject)
    kept: list[dict[int, Floats]] = [{} for _ in recordings]
    for file, (recording, times) in enumerate(zip(recordings, onsets, strict=True)):
        history, waiting = History(spec.settings, sfreq, live, epoch_s), Agenda[tuple[float, int]]()
        for t, index in sorted((t, index) for index, t in enumerate(times)):
            waiting.add(t, (t, index))
        pipeline, part = (
            spec.pipeline(recording.signal_format),
            part_of(progress, file * share, share),
        )
        for hop in decoder_inputs(recording, pipeline, part, skip_cleaning):
            history.add(hop)
            for t, index in waiting.take(lambda onset: history.has_passed(onset[0])):  # noqa: B023
                if (epoch := history.cut(t)) is not None:
                    kept[file][index] = reduce(epoch)
    return kept

"""Cleaning a whole recording."""

import logging
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from streamer.base.events import GAP_MARKER, Gap, Marker
from streamer.base.labels import some
from streamer.base.progress import Progress, no_progress
from streamer.base.rows import Spool, mapped
from streamer.base.settings.config import Config
from streamer.core.pipeline.conditions import Conditions, always
from streamer.core.pipeline.core import Pipeline
from streamer.core.pipeline.record import run_of
from streamer.edges.recordings.bids.sidecars import sidecars_for
from streamer.edges.recordings.metadata import cleaned_by, each_once
from streamer.edges.recordings.pauses import with_columns
from streamer.edges.recordings.reading import open_recording
from streamer.edges.recordings.recording import OpenRecording
from streamer.edges.recordings.writing import check_output, write_recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.playback import calibrated_on, play
from streamer.offline.tally import WarningTally

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Findings:
    seconds: float
    channels: int
    markers: int
    gaps: int
    artefact_share: float  # of the windows
    removed_uv: float  # RMS, by the cleaner and not by the filters
    poor_channels: str


def clean_file(
    source: Path,
    output: Path,
    config: Config,
    spec: PipelineSpec,
    overwrite: bool,
    progress: Progress = no_progress,
    is_derivative: bool = False,
) -> Findings:
    check_output(output, overwrite)
    recording = open_recording(source, config, spec.labels)
    # Beside the output, since the system's temporary folder may be in memory.
    cleaned, findings = clean_recording(recording, spec, progress, output.parent)
    sidecars = sidecars_for(recording, output) if is_derivative else None
    write_recording(cleaned, output, overwrite, sidecars)
    return findings


def clean_recording(
    recording: OpenRecording,
    spec: PipelineSpec,
    progress: Progress = no_progress,
    scratch: Path | None = None,
) -> tuple[OpenRecording, Findings]:
    """Clean from the first sample. Gaps become markers, since most formats cannot hold them."""
    heard, spec = _without_bad_channels(recording, spec)
    pipeline = calibrated_on(heard, spec).pipeline(recording.signal_format)
    clean, gaps, flagged, windows, removed = Spool(scratch), [], 0, 0, 0.0
    faults: Counter[tuple[str, str]] = Counter()
    tally = WarningTally()
    for result in play(heard, pipeline, progress, always(Conditions(skip_decoding=True))):
        clean.append(result.clean[:, pipeline.picks])
        tally.add(pipeline, result)
        removed += float(np.square((result.filtered - result.clean)[:, pipeline.picks]).sum())
        # A gap of unknown length came from a marker, which is there already.
        gaps += [event.t for event in result.events if isinstance(event, Gap) and event.duration]
        windows += len(result.decisions)
        flagged += sum(d.low_artefact or d.high_artefact for d in result.decisions)
        faults.update(pipeline.quality.items() if result.decisions else ())
    poor = [f"{k} ({v})" for (k, v), n in faults.items() if v != "good" and n > windows / 10]
    findings = Findings(
        seconds=len(recording.times) / pipeline.sfreq,
        channels=len(pipeline.picks),
        markers=len(each_once(recording.markers, "table")),
        gaps=len({*gaps, *(float(recording.times[i]) for i in recording.gaps)}),
        artefact_share=flagged / max(windows, 1),
        removed_uv=math.sqrt(removed / len(recording.times) / len(pipeline.picks)),
        poor_channels=", ".join(poor),
    )
    log.info(
        "Cleaned %d channels with %s%s; %.0f%% of the windows held artefacts.",
        findings.channels, pipeline.settings.method,
        f" and a {pipeline.mains_hz:g} Hz notch" if pipeline.mains_hz else "",
        100 * findings.artefact_share,
    )  # fmt: skip
    if gaps:
        log.warning("Gaps in the signal: %d. Each has a marker named gap.", len(gaps))
    if poor:
        log.warning("Poor for over a tenth of the time: %s.", some(poor))
    for sentence in tally.sentences():
        log.warning("%s", sentence)
    cleaned = with_columns(recording, pipeline.picks, clean.rows())
    cleaned = replace(cleaned, markers=_with_gaps(recording, gaps))
    return _on_record(cleaned, pipeline, list(tally.repaired)), findings


def _without_bad_channels(
    recording: OpenRecording, spec: PipelineSpec
) -> tuple[OpenRecording, PipelineSpec]:
    """Those that the file marks are not cleaned. To be repaired, they are taken as missing."""
    signal_format = recording.signal_format
    bad = [
        label for label in signal_format.eeg_labels if label not in signal_format.good_eeg_labels
    ]
    if not bad or spec.labels or spec.settings.channels:
        return recording, spec
    if not spec.settings.repair:
        log.warning("Marked as bad, and left as they are: %s. --repair replaces them.", some(bad))
        return recording, spec
    is_bad = np.isin(signal_format.labels, bad)
    samples = mapped(recording.samples, lambda block: np.where(is_bad, np.nan, block))
    settings = spec.settings.updated(channels=signal_format.eeg_labels)
    return OpenRecording(**vars(recording) | {"samples": samples}), replace(spec, settings=settings)


def _with_gaps(recording: OpenRecording, gaps: Sequence[float]) -> list[Marker]:
    marked = {round(recording.position(m.t)) for m in recording.markers if m.text == GAP_MARKER}
    new = [Marker(t, GAP_MARKER) for t in gaps if round(recording.position(t)) not in marked]
    return sorted(recording.markers + new, key=lambda marker: marker.t)


def _on_record(recording: OpenRecording, pipeline: Pipeline, repaired: list[str]) -> OpenRecording:
    """Its channels' filters and its history tell what the pipeline did."""
    run = replace(run_of(pipeline), repaired=tuple(repaired))
    channels = cleaned_by(run, recording.signal_format.channels)
    return replace(
        recording,
        signal_format=replace(recording.signal_format, channels=channels),
        metadata=replace(recording.metadata, history=(*recording.metadata.history, run)),
    )

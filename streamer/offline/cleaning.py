"""Cleaning a whole recording."""

import logging
import math
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from streamer.common.events import GAP_MARKER, Gap, Marker
from streamer.common.progress import Progress, no_progress
from streamer.common.rows import Spool
from streamer.offline.playback import calibrated_on, play
from streamer.offline.tally import WarningTally
from streamer.pipeline.conditions import Conditions, always
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.reading import open_recording
from streamer.recordings.recording import OpenRecording
from streamer.recordings.writing import check_output, write_recording
from streamer.settings.config import Config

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
) -> Findings:
    check_output(output, overwrite)
    recording = open_recording(source, config)
    # Beside the output, since the system's temporary folder may be in memory.
    cleaned, findings = clean_recording(recording, spec, progress, output.parent)
    write_recording(cleaned, output, overwrite)
    return findings


def clean_recording(
    recording: OpenRecording,
    spec: PipelineSpec,
    progress: Progress = no_progress,
    scratch: Path | None = None,
) -> tuple[OpenRecording, Findings]:
    """Clean from the first sample. Gaps become markers, since most formats cannot hold them."""
    pipeline = calibrated_on(recording, spec).pipeline(recording.signal_format)
    clean, gaps, flagged, windows, removed = Spool(scratch), [], 0, 0, 0.0
    faults: Counter[tuple[str, str]] = Counter()
    tally = WarningTally()
    for result in play(recording, pipeline, progress, always(Conditions(skip_decoding=True))):
        clean.append(result.clean)
        tally.add(pipeline, result)
        removed += float(np.square((result.filtered - result.clean)[:, pipeline.picks]).sum())
        # A gap of unknown length came from a marker, which is there already.
        gaps += [
            Marker(e.t, GAP_MARKER) for e in result.events if isinstance(e, Gap) and e.duration
        ]
        windows += len(result.decisions)
        flagged += sum(d.low_artefact or d.high_artefact for d in result.decisions)
        faults.update(pipeline.quality.items() if result.decisions else ())
    poor = [f"{k} ({v})" for (k, v), n in faults.items() if v != "good" and n > windows / 10]
    findings = Findings(
        seconds=len(recording.times) / pipeline.sfreq,
        channels=len(pipeline.picks),
        markers=len(recording.markers),
        gaps=len(gaps) + len(recording.gaps),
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
        log.warning("Poor for over a tenth of the time: %s.", findings.poor_channels)
    for sentence in tally.sentences():
        log.warning("%s", sentence)
    markers = sorted(recording.markers + gaps, key=lambda marker: marker.t)
    cleaned = OpenRecording(**vars(recording) | {"samples": clean.rows(), "markers": markers})
    return cleaned, findings

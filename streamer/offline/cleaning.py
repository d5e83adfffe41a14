"""Cleaning a whole recording."""

import logging
from collections import Counter
from dataclasses import replace

import numpy as np

from streamer.common.events import GAP_MARKER, Gap, Marker
from streamer.common.progress import Progress, no_progress
from streamer.offline.playback import calibrated_on, play
from streamer.pipeline.conditions import Conditions, always
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.recording import Recording

log = logging.getLogger(__name__)


def clean_recording(
    recording: Recording, spec: PipelineSpec, progress: Progress = no_progress
) -> Recording:
    """Clean from the first sample. Gaps become markers, since most formats cannot hold them."""
    pipeline = calibrated_on(recording, spec).pipeline(recording.signal_format)
    clean, markers = np.empty_like(recording.samples), list(recording.markers)
    done = flagged = windows = 0
    faults: Counter[tuple[str, str]] = Counter()
    for result in play(recording, pipeline, progress, always(Conditions(skip_decoding=True))):
        clean[done : done + len(result.clean)] = result.clean
        done += len(result.clean)
        # A gap of unknown length came from a marker, which is there already.
        markers += [
            Marker(e.t, GAP_MARKER) for e in result.events if isinstance(e, Gap) and e.duration
        ]
        windows += len(result.decisions)
        flagged += sum(d.low_artefact or d.high_artefact for d in result.decisions)
        faults.update(pipeline.quality.items() if result.decisions else ())
    log.info(
        "Cleaned %d channels with %s%s; %.0f%% of the windows held artefacts.",
        len(pipeline.picks), pipeline.settings.method,
        f" and a {pipeline.mains_hz:g} Hz notch" if pipeline.mains_hz else "",
        100 * flagged / max(windows, 1),
    )  # fmt: skip
    if gaps := len(markers) - len(recording.markers):
        log.warning("Gaps in the signal: %d. Each has a marker named gap.", gaps)
    if poor := [f"{k} ({v})" for (k, v), n in faults.items() if v != "good" and n > windows / 10]:
        log.warning("Poor for over a tenth of the time: %s.", ", ".join(poor))
    return replace(recording, samples=clean, markers=sorted(markers, key=lambda m: m.t))

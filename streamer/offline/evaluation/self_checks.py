"""What the chosen cleaner finds wrong with its own output, and which channels it repairs."""

from collections.abc import Sequence

from streamer.base.progress import Progress, part_of
from streamer.core.pipeline.conditions import Conditions, always
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.evaluation.report import Section
from streamer.offline.playback import calibrated_on, play
from streamer.offline.tally import WarningTally


def warnings_section(
    recordings: Sequence[Recording], spec: PipelineSpec, progress: Progress
) -> Section:
    tally, undecoded = WarningTally(), always(Conditions(skip_decoding=True))
    for i, recording in enumerate(recordings):
        pipeline = calibrated_on(recording, spec).pipeline(recording.signal_format)
        part = part_of(progress, i / len(recordings), 1 / len(recordings))
        for hop in play(recording, pipeline, part, undecoded):
            tally.add(pipeline, hop)
    notes = tally.sentences()
    text = f"The output of {pipeline.settings.method} was checked as `streamer clean` checks it."
    found = {"warnings": [held._asdict() for held in tally.warnings], "repaired": tally.repaired}
    summary = {name: value for name, value in found.items() if value}
    return Section(
        "Warnings", text + " There were none." * (not notes), summary=summary, notes=notes
    )

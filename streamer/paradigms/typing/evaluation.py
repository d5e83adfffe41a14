"""`streamer evaluate --paradigm typing`."""

import logging
from collections.abc import Sequence
from pathlib import Path

from streamer.common.errors import StreamerError
from streamer.common.progress import Progress, part_of
from streamer.evaluation.report import Cell, Section
from streamer.paradigms.click.training import find_movements, fit_click
from streamer.paradigms.typing.limits import WRONG
from streamer.paradigms.typing.phrases import keystroke_savings, read_phrases
from streamer.paradigms.typing.real_use import real_use
from streamer.paradigms.typing.speeds import Figures, Speeds, language_to_measure
from streamer.paradigms.typing.typist import TYPISTS
from streamer.pipeline.spec import PipelineSpec
from streamer.recordings.recording import Recording
from streamer.settings.config import Config

log = logging.getLogger(__name__)

COLUMNS = ("Typist, mode", "Characters a minute", "Wrong", "Pace", "Look, s")
TEXT = (
    "The gaze is simulated, and the EEG is this person's held-out scores. In the full layout, word "
    "prediction saves {savings:.0%} of the keys. Wrong is the share of selections that were not "
    f"meant; the dwell and the pace are set to make it about {WRONG:g}. Real attempts follow each "
    "other faster than these trials did, which probably weakens them. Unless the recording has "
    "sham cues, the response to a cue also counts as an attempt here, and real typing has no cues."
)


def evaluate(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    config: Config,
    events: Sequence[str],
    duration: float | None,
    progress: Progress,
    phrases: Path | None = None,
) -> list[Section]:
    """Real use if selections were recorded, and the speed to expect if movements are marked."""
    used, language = real_use(recordings), language_to_measure(config.language)
    try:
        find_movements(recordings, events, duration)
    except StreamerError as error:
        if events or not used:
            raise
        log.info("Leaving the speed to expect out. %s", error)
        return used
    texts = read_phrases(phrases, language.alphabet)
    model, traces = fit_click(
        recordings, spec, events, duration_s=duration, progress=part_of(progress, 0, 0.2)
    )
    savings, results = keystroke_savings(texts, language), dict[str, dict[str, Figures]]()
    for typist, thinks in TYPISTS.items():
        speeds = Speeds(texts, language, thinks)
        results[typist] = {
            "brain": speeds.brain(traces, model, config),
            "dwell": speeds.dwell(),
            "fused": speeds.fused(traces, model.parameters["step_s"]),
            "fused_no_eeg": speeds.fused_no_eeg(),
        }
        progress(0.2 + 0.8 * len(results) / len(TYPISTS))
    rows: list[list[Cell]] = [
        [f"{typist}, {mode}", *map(figures.get, ("cpm", "wrong", "pace", "look_s"))]
        for typist, modes in results.items()
        for mode, figures in modes.items()
    ]
    summary = {
        typist: {
            mode: {key: figures[key] for key in ("cpm", "wrong")} for mode, figures in modes.items()
        }
        for typist, modes in results.items()
    }
    section = Section(
        "Typing",
        TEXT.format(savings=savings),
        COLUMNS,
        rows,
        summary={"keystroke_savings": round(savings, 4), **summary},
    )
    return [*used, section]

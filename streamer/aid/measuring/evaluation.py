"""`streamer evaluate --paradigm typing`."""

import logging
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TypeAlias

from joblib import Parallel, cpu_count, delayed

from streamer.aid.keyboard.saved import Saved
from streamer.aid.language.alphabets import alphabet_of
from streamer.aid.measuring.best_dwell import MOST_WRONG
from streamer.aid.measuring.looks import TYPISTS
from streamer.aid.measuring.phrases import evenly, read_phrases
from streamer.aid.measuring.real_use import real_use
from streamer.aid.measuring.speeds import UNCOUNTED_PHRASES, Speeds
from streamer.aid.measuring.typist import Figures
from streamer.base.errors import StreamerError
from streamer.base.progress import Progress, part_of
from streamer.base.settings.config import Config
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.training import find_movements, fit_click
from streamer.offline.evaluation.report import Cell, Section

log = logging.getLogger(__name__)

MOST_COUNTED_PHRASES, MOST_PROCESSES = 60, 4
SHIPPED, FULL_LAYOUT_TYPISTS = "as_shipped", ("practised", "hesitant")
SHIPPED_TEXT = (
    "The gaze is simulated. Five typists each have a new profile's defaults, and this person's "
    f"held-out scores as their EEG. The first {UNCOUNTED_PHRASES} phrases are not counted. Wrong "
    "is the share of selections that were not meant. The best dwell is the fastest fixed one with "
    f"at most {MOST_WRONG:g} wrong. Expect less from the EEG in life: real attempts follow each "
    "other faster than these trials did. Unless the recording has sham cues, the response to a cue "
    "also counts as an attempt here, and real typing has no cues."
)
MODES_TEXT = (
    "Two of them in the full layout, where word prediction saves {savings:.0%} of the keys."
)

Job: TypeAlias = tuple[str, str]  # a row of the report, and a figure in it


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
    used = real_use(recordings)
    try:
        find_movements(recordings, events, duration)
    except StreamerError as error:
        if events or not used:
            raise
        log.info("Leaving the speed to expect out. %s", error)
        return used
    texts = read_phrases(phrases, alphabet_of(config.language))
    texts[UNCOUNTED_PHRASES:] = evenly(texts[UNCOUNTED_PHRASES:], MOST_COUNTED_PHRASES)
    model, traces = fit_click(
        recordings, spec, events, duration_s=duration, progress=part_of(progress, 0, 0.2)
    )
    step_s, jobs = model.parameters["step_s"], dict[Job, Callable[[], Figures]]()
    for typist, looks in TYPISTS.items():
        speeds = Speeds(looks, texts, config.language)
        jobs[SHIPPED, typist] = partial(speeds.fused, traces, step_s)
        jobs["dwell", typist] = speeds.dwell
    for typist in FULL_LAYOUT_TYPISTS:
        speeds = Speeds(TYPISTS[typist], texts, config.language, Saved(layout="full"))
        jobs[typist, "brain"] = partial(speeds.brain, traces, step_s, model.lag_s, config)
        jobs[typist, "dwell"] = partial(speeds.dwell, strictly=True)
        jobs[typist, "fused"] = partial(speeds.fused, traces, step_s)
        jobs[typist, "fused_no_eeg"] = speeds.fused_no_eeg
    jobs["keystrokes", "full"] = speeds.keystrokes
    results = _side_by_side(jobs, part_of(progress, 0.2, 0.8))
    return [*used, _as_shipped(results), _modes(results)]


def _side_by_side(
    jobs: Mapping[Job, Callable[[], Figures]], progress: Progress
) -> dict[str, dict[str, Figures]]:
    parallel = Parallel(min(cpu_count(), MOST_PROCESSES), return_as="generator", batch_size=1)
    finished = zip(jobs, parallel(delayed(job)() for job in jobs.values()), strict=True)
    results: defaultdict[str, dict[str, Figures]] = defaultdict(dict)
    for count, ((row, name), figures) in enumerate(finished, 1):
        results[row][name] = figures
        progress(count / len(jobs))
    return results


def _as_shipped(results: Mapping[str, Mapping[str, Figures]]) -> Section:
    typists = {
        typist: figures | {"dwell_cpm": results["dwell"][typist]["cpm"]}
        for typist, figures in results[SHIPPED].items()
    }
    rows: list[list[Cell]] = [[typist, *figures.values()] for typist, figures in typists.items()]
    columns = ("Typist", "Characters a minute", "Wrong", "With the best dwell")
    return Section("Typing as shipped", SHIPPED_TEXT, columns, rows, summary={SHIPPED: typists})


def _modes(results: Mapping[str, Mapping[str, Figures]]) -> Section:
    savings = results["keystrokes"]["full"]["saved"]
    rows: list[list[Cell]] = [
        [f"{typist}, {mode}", figures["cpm"], figures["wrong"], figures.get("look_s")]
        for typist in FULL_LAYOUT_TYPISTS
        for mode, figures in results[typist].items()
    ]
    summary: dict[str, object] = {"keystroke_savings": savings}
    for typist in FULL_LAYOUT_TYPISTS:
        summary[typist] = {
            mode: {"cpm": figures["cpm"], "wrong": figures["wrong"]}
            for mode, figures in results[typist].items()
        }
    columns = ("Typist, mode", "Characters a minute", "Wrong", "Look, s")
    return Section("Typing", MODES_TEXT.format(savings=savings), columns, rows, summary=summary)

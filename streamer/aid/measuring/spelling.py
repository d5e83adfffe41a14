"""`streamer evaluate --paradigm p300 --phrases FILE`."""

from collections.abc import Sequence
from pathlib import Path

from streamer.aid.measuring.phrases import evenly, read_phrases
from streamer.aid.measuring.replay import REPETITIONS, Replay, held_out_parts
from streamer.aid.measuring.speeds import language_to_measure
from streamer.aid.speller.rounds import PAUSE_S, Flashing
from streamer.base.progress import Progress, part_of
from streamer.base.settings.config import Config
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.evaluation.report import Cell, Section
from streamer.offline.p300.flashes import find_flashes
from streamer.offline.p300.training import fit_p300

MOST_PHRASES = 100
TEXT = (
    "This person's real held-out flash scores, replayed in a simulated order for {count} phrases, "
    "at the recording's {rate:.1f} flashes a second and with {pause:g} s between selections. fixed "
    "is {repetitions} repetitions of a 6 × 6 matrix, and stopping ends them at a confidence of "
    "{confidence:g}. best_fixed has the speller's keys and suggestions, and the fastest fixed "
    "number of repetitions, which is {best}. speller is all that the page does. Every mistake is "
    "mended."
)


def evaluate(
    recordings: Sequence[Recording],
    spec: PipelineSpec,
    config: Config,
    events: Sequence[str],
    duration_s: float | None,
    progress: Progress,
    phrases: Path,
) -> list[Section]:
    flashes = find_flashes(recordings, events)
    language = language_to_measure(config.language)
    texts = evenly(read_phrases(phrases, language.alphabet), MOST_PHRASES)
    model, scores = fit_p300(
        recordings, spec, flashes, progress=part_of(progress, 0, 0.3), duration_s=duration_s
    )
    epoch_s, interval_s = model.parameters["epoch_s"], max(flashes.interval_s, 0.01)
    flashing = Flashing(interval_s, config.flash_groups, config.speller_confidence)
    replay = Replay(held_out_parts(flashes, scores, epoch_s), texts, flashing, epoch_s)
    modes = {"fixed": replay.fixed(), "best_fixed": replay.best_fixed(language)}
    repetitions = modes["best_fixed"].pop("repetitions")
    modes["stopping"] = replay.stopping()
    progress(0.6)
    modes["speller"] = replay.speller(language)
    progress(1.0)
    text = TEXT.format(
        count=len(texts), rate=1 / interval_s, pause=PAUSE_S, repetitions=REPETITIONS,
        confidence=flashing.confidence, best=repetitions,
    )  # fmt: skip
    rows: list[list[Cell]] = [[mode, one["cpm"], one["wrong"]] for mode, one in modes.items()]
    return [Section("Spelling", text, ("Mode", "Characters a minute", "Wrong"), rows, (), modes)]

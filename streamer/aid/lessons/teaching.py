"""Training on a person's recordings so far, and judging the result."""

import logging
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from streamer.aid.keyboard.saved import Saved
from streamer.aid.language.alphabets import alphabet_of
from streamer.aid.lessons.course import is_practice, model_of
from streamer.aid.lessons.worker import Assignment
from streamer.aid.measuring.looks import SLOWEST
from streamer.aid.measuring.phrases import read_phrases
from streamer.aid.measuring.replay import Replay, held_out_parts
from streamer.aid.measuring.speeds import Speeds, language_to_measure
from streamer.base.errors import StreamerError
from streamer.base.progress import Progress, part_of
from streamer.base.settings.config import Config
from streamer.core.decoding.model import Model
from streamer.edges.recordings.reading import read_recording
from streamer.edges.recordings.recording import Recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.estimate import peaks, separation
from streamer.offline.click.tally import Movements, Trace
from streamer.offline.click.training import decoded, fit_click
from streamer.offline.p300.flashes import find_flashes
from streamer.offline.p300.training import fit_p300

log = logging.getLogger(__name__)

MOST_S = 2400.0  # of each kind of recording, newest first
MOST_SPELLING_S, SPELLED_PHRASES = 1200.0, 15
BETTER_BY = 0.02  # in the chance that an attempt outscores another moment
# On unfamiliar phrases, the slowest typist reaches 82 to 96% of their speed on ours.
PROMISED_SHARE = 0.8


def teach(job: Assignment, progress: Progress) -> bool:
    """Saves the model beside the newest recording, unless that is practice and did not help."""
    config = Config(channels=job.settings.channels)
    newest = read_recording(job.recordings[0], config)
    recordings = [newest, *_fitting(job.recordings[1:], newest, job, config)]
    lessons, practice = (
        _newest([one for one in recordings if is_practice(one.path) == kind])
        for kind in (False, True)
    )
    if not lessons:
        raise StreamerError("No lesson fits this amplifier. Record one first.")
    spec = PipelineSpec(job.settings)
    model, traces = fit_click(
        lessons, spec, [job.style], progress=part_of(progress, 0, 0.7), unsure=practice
    )
    if job.rival and not _is_better(
        model, traces[len(lessons)], Model.load(job.rival), newest, job
    ):
        return False
    report = model.report | {
        "recordings": [path.name for path in job.recordings],
        "style": job.style,
        "lessons": len(lessons),
        "typing": _speeds(model, traces[: len(lessons)], job.choices),
    }
    replace(model, report=report).save(model_of(job.recordings[0]))
    return True


def teach_speller(job: Assignment, progress: Progress) -> bool:
    """Saves the model beside the newest recording, with the speed that its scores would give."""
    assert job.flashing
    config = Config(channels=job.settings.channels)
    newest = read_recording(job.recordings[0], config)
    lessons = _newest([newest, *_fitting(job.recordings[1:], newest, job, config)], MOST_SPELLING_S)
    try:
        flashes = find_flashes(lessons)
    except StreamerError:
        raise StreamerError(
            "Too few flashes were shown on time. Close other programs, plug the computer in, keep "
            "the page in view, and try again."
        ) from None
    spec, part = PipelineSpec(job.settings), part_of(progress, 0, 0.7)
    model, scores = fit_p300(lessons, spec, flashes, progress=part)
    report = model.report | {
        "recordings": [path.name for path in job.recordings],
        "style": job.style,
        "lessons": len(lessons),
    }
    if report["better_than_chance"]:
        language, epoch_s = language_to_measure("en"), model.parameters["epoch_s"]
        phrases = read_phrases(None, language.alphabet)[:SPELLED_PHRASES]
        replay = Replay(held_out_parts(flashes, scores, epoch_s), phrases, job.flashing, epoch_s)
        report["spelling"] = replay.speller(language)
    replace(model, report=report).save(model_of(job.recordings[0]))
    return True


def _fitting(
    paths: Sequence[Path], newest: Recording, job: Assignment, config: Config
) -> Iterator[Recording]:
    seconds = 0.0
    for path in paths:
        try:
            recording = read_recording(path, config)
            PipelineSpec(job.settings).pipeline(recording.signal_format)
        except StreamerError as error:
            log.warning("Leaving %s out. %s", path.name, error)
            continue
        is_alike = recording.signal_format.sfreq == newest.signal_format.sfreq
        if is_alike and (job.flashing or any(m.text == job.style for m in recording.markers)):
            yield recording
            if (seconds := seconds + float(recording.times[-1])) > 2 * MOST_S:
                return


def _newest(recordings: list[Recording], most_s: float = MOST_S) -> list[Recording]:
    before_s = np.cumsum([0, *(recording.times[-1] for recording in recordings)])
    return recordings[: int(np.searchsorted(before_s, most_s))]


def _is_better(
    model: Model, held_out: Trace, old: Model, practice: Recording, job: Assignment
) -> bool:
    """On the typing, and no worse on the lessons.

    Typing alone could favour a model that responds to the selection itself, and has no shams.
    """
    before = decoded(practice, PipelineSpec(old.settings, old), [job.style], None)
    now_better_by = _stands_out(held_out, model) - _stands_out(before, old)
    holds_up = model.report["separation"] >= old.report.get("separation", 0.5) - BETTER_BY / 2
    return bool(now_better_by > BETTER_BY and holds_up and model.report["better_than_chance"])


def _stands_out(trace: Trace, model: Model) -> float:
    """Against all moments, since typing leaves hardly any rest."""
    step_s = model.parameters["step_s"]
    moved = peaks([trace], step_s)[0]
    anywhere = peaks([trace._replace(movements=Movements.from_markers([]))], step_s)[1]
    return separation(moved, anywhere) if len(moved) and len(anywhere) else 0.5


def _speeds(model: Model, traces: Sequence[Trace], choices: Saved) -> dict[str, Any]:
    """Characters a minute for the slowest measuring typist, with nothing tuned for them."""
    phrases = read_phrases(None, alphabet_of("en"))
    speeds, step_s = Speeds(SLOWEST, phrases, saved=choices), model.parameters["step_s"]
    figures = {"fused_no_eeg": speeds.fused_no_eeg()}
    try:
        if model.report["better_than_chance"]:
            figures["fused"] = speeds.fused(traces, step_s)
            figures["brain"] = speeds.brain(traces, step_s, model.lag_s, Config())
    except StreamerError as error:
        log.warning("%s", error)
    cpm = {mode: values["cpm"] for mode, values in figures.items()}
    promised = int(PROMISED_SHARE * cpm["fused_no_eeg"])
    return {"layout": choices.layout, "pace": choices.pace, "promised": promised} | cpm

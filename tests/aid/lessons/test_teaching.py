from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from benchmarks.lessons import simulate_lesson
from simulators.amplifier import Amplifier, Habits
from streamer import Marker, Model, Result, Settings
from streamer.aid.keyboard.effects import Selected
from streamer.aid.keyboard.layouts import Key
from streamer.aid.keyboard.saved import Saved
from streamer.aid.lessons import teaching
from streamer.aid.lessons.course import earlier_recordings, model_of
from streamer.aid.lessons.lesson import Lesson
from streamer.aid.lessons.practice import Practice
from streamer.aid.lessons.worker import Assignment
from streamer.base.progress import no_progress
from streamer.demo.recordings import simulate_recording
from streamer.edges.recordings.reading import read_recording
from streamer.edges.recordings.writing import write_recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.training import fit_click, train_click
from streamer.service.outputs.bus import PublishedHop

SMALL = {"sfreq": 104}
SETTINGS = Settings(baseline_s=10, channels="FC3,FC1,C3,C1")


def lesson(seed, strength, count, **amplifier):
    return simulate_lesson(seed, strength, count, rest_s=10, **SMALL | amplifier)


@pytest.mark.parametrize("style", ["cue", "switch"])
def test_a_lesson_ends_with_idle_time_in_which_the_light_moves_and_asks_for_nothing(style):
    given, markers, idle_spots = Lesson(style, 10, rest_s=5, seed=0), [], set()
    for t in count(0, 0.125):
        markers += filter(None, [given.advance(t), given.prompt == "ready" and given.press(t)])
        if given.idle_progress is not None:
            assert given.prompt == ""
            idle_spots.add(given.spot)
        if given.finished:
            break
    assert [marker.text for marker in markers].count(style) == 10
    assert markers[-1] == Marker(t - 10, "idle", 10)
    assert len(idle_spots) > 3


@pytest.mark.slow
def test_the_response_to_a_cue_is_not_taken_for_an_attempt(monkeypatch):
    notice = Amplifier.notice
    monkeypatch.setattr(Amplifier, "notice", lambda self: [notice(self) for _ in range(4)])
    recording = lesson(0, strength=0, count=30)
    no_shams = replace(recording, markers=[m for m in recording.markers if m.text == "cue"])
    honest, fooled = (train_click([one], PipelineSpec(SETTINGS)) for one in (recording, no_shams))
    assert fooled.report["better_than_chance"]
    assert not honest.report["better_than_chance"]


@pytest.mark.slow
def test_a_held_out_score_knows_nothing_of_its_own_markers():
    recording = lesson(1, strength=0.3, count=16)
    first = next(marker for marker in recording.markers if marker.text == "cue")
    moved = [replace(m, t=m.t - 0.6) if m is first else m for m in recording.markers]
    (one,), (other,) = (
        fit_click([r], PipelineSpec(SETTINGS))[1]
        for r in (recording, replace(recording, markers=moved))
    )
    own = one.times < first.t + 3
    np.testing.assert_allclose(one.scores[own], other.scores[own], atol=1e-9)
    assert not np.allclose(one.scores[~own], other.scores[~own], atol=1e-3)


@pytest.fixture
def teach(tmp_path, monkeypatch):
    """Adds a lesson or a file of practice to the folder's, and trains as the worker does."""
    monkeypatch.setattr(teaching, "_speeds", lambda *_: {})

    def add(recording, day=None, afresh=False, rival=None):
        path = tmp_path / f"training-2026010{day}-120000-raw.vhdr" if day else recording
        if day:
            write_recording(recording, path, False)
        earlier = [] if afresh else earlier_recordings(tmp_path)
        job = Assignment([path, *earlier], "cue", SETTINGS, Saved(), rival)
        return Model.load(model_of(path)).report if teaching.teach(job, no_progress) else None

    return add


@pytest.mark.slow
def test_lessons_add_up_until_somebody_starts_afresh(teach, tmp_path):
    assert teach(lesson(1, 1, 10), day=1)["movements"] == 10
    assert teach(lesson(2, 1, 10, sfreq=128), day=2)["movements"] == 10  # another amplifier
    assert teach(lesson(3, 1, 11), day=3)["movements"] == 21
    assert teach(lesson(4, 1, 10), day=4, afresh=True)["movements"] == 10
    assert [path.name[9:17] for path in earlier_recordings(tmp_path)] == ["20260104"]


def typing(strength, count):
    """Every fifth selection is corrected, and came with no attempt."""
    person, practice, seq = (
        Amplifier(7, **SMALL, habits=Habits(0), strength=strength),
        Practice(),
        0,
    )
    signal_format = simulate_recording(Amplifier(**SMALL), 1).signal_format
    for i in range(count):
        if i % 5:
            person.move()
        for _ in range(24):
            samples, times = person.read(13)[0], (13 * seq + np.arange(13)) / 104
            practice.take(
                PublishedHop(seq := seq + 1, signal_format, Result(*[samples] * 3, times), 0, 0)
            )
        key = Key("delete" if i % 5 == 1 else "char:a", "")
        practice.take(Selected(key, 3 * i + 2.0, 1.75, "fused", 1, True))
    return practice


def test_only_selections_that_were_kept_count_as_attempts(tmp_path):
    practice = typing(1, 15)
    assert practice.attempts == [3 * i + 0.25 for i in (2, 3, 4, 7, 8, 9, 12, 13)]
    markers = read_recording(practice.write(tmp_path, Marker(-0.25, "cue", 1.5))).markers
    assert [marker.t for marker in markers][:2] == pytest.approx([3, 6], abs=0.01)


@pytest.mark.parametrize(("taught", "typed", "is_replaced"), [(0.6, 1.0, True), (1.0, 0.0, False)])
@pytest.mark.slow
def test_typing_replaces_the_model_only_if_it_validates_better(
    teach, tmp_path, taught, typed, is_replaced
):
    teach(lesson(5, taught, 14), day=1)
    old = next(tmp_path.glob("*.model"))
    report = teach(typing(typed, 90).write(tmp_path, Marker(-0.25, "cue", 1.5)), rival=old)
    assert bool(report) == is_replaced
    assert len(earlier_recordings(tmp_path)) == 1 + is_replaced

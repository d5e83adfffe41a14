"""The call for attention, and the gaze check."""

import math

import numpy as np
import pytest

from streamer import StreamerError
from streamer.aid.keyboard import events
from streamer.aid.keyboard.effects import Called
from streamer.aid.keyboard.gaze_check import Look, assess, assess_eyes
from streamer.aid.language.alphabets import alphabet_of
from streamer.core.gaze.targets import Box
from tests.aid.keyboard.person import Person

TARGETS = [(x, y) for x in (0.1, 0.5, 0.9) for y in (0.2, 0.6, 0.9)]


def calls(person):
    return [effect.calling for effect in person.effects if isinstance(effect, Called)]


@pytest.mark.parametrize("mode", ["fused", "brain", "dwell", "switch"])
@pytest.mark.parametrize("page", [(), ("group:abcd",), ("menu",), ("phrases",), ("menu", "pause")])
def test_a_long_look_calls_from_every_page_and_a_still_one_does_not_stop_it(mode, page):
    person = Person(mode=mode)
    person.press(*page)
    keys = [key.id for key in person.view.keys]
    person.look((0.3, 0.05), 0.3)
    assert person.look("call", 2) == []
    assert person.look("call", 10) == ["call"]
    assert (calls(person), [key.id for key in person.view.keys]) == ([True], keys)
    assert person.select("call")
    assert person.look("call", 10) == []
    assert person.view.calling
    assert person.select("stop")
    assert [key.id for key in person.view.keys] == keys
    assert (calls(person), person.view.calling) == ([True, False], False)


def test_an_answer_ends_the_call_and_asks_nothing_more():
    person = Person()
    person.press("call")
    person.send(events.CallState(person.t, False))
    assert (calls(person), person.view.calling) == ([True], False)


def test_the_offset_moves_the_gaze_and_is_saved():
    person = Person(mode="dwell", layout="full")
    person.send(events.SetGazeOffset(person.t, 0.1, 0))
    assert person.look("char:q", 1.5) == ["char:w"]
    assert person.saved.gaze_offset == (0.1, 0)


def test_each_tracker_keeps_its_own_correction():
    person = Person(gaze_offset=(0.1, 0))
    offsets = []
    for tracker in ("left", "left", "right", "left"):
        person.send(events.SetGazeSource(person.t, "tracker", tracker))
        offsets.append(person.view.gaze_offset[0])
    assert offsets == [0.1, 0.1, 0, 0.1]


def test_the_check_finds_the_good_eye_and_that_one_types():
    def seen(shift):
        return [Look(t, [np.add(t, shift(i)) for i in range(40)]) for t in TARGETS]

    squint = (0.3, 0.1)
    looks = {
        None: seen(lambda i: np.multiply(squint, i % 2 / 2)),
        0: seen(lambda i: squint if i % 2 else (math.nan, math.nan)),
        1: seen(lambda i: (0, 0)),
    }
    eye, result = assess_eyes(looks, Box(), (1920, 1080), alphabet_of("en"))
    assert (eye, result.layout) == (1, "full")
    person = Person(mode="dwell", layout="full", eye=eye)
    good = person.key("char:q").box.centre
    for t in person.t + np.arange(0, 1.5, 0.05):
        person.send(events.Gaze(t, 0.5, 0.5, eyes=((0.9, 0.9), good)))
        person.send(events.Tick(t))
    assert person.text == "Q"


def test_type_here_in_a_window_that_covers_the_typing_one_takes_over():
    person = Person(mode="dwell")
    person.send(events.WindowShown(person.t, "on top", Box(), focused=True))
    assert person.look(person.key("menu").box.centre, 4.3) == []
    assert person.view.typing_window == "on top"


def checked(offset=(0, 0), bias=0.0, noise=0.003, spoil=lambda looks: looks, window=None):
    random = np.random.default_rng(0)
    looks = [
        Look(
            t,
            list(np.add(t, offset) + random.normal(0, bias, 2) + random.normal(0, noise, (40, 2))),
        )
        for t in TARGETS
    ]
    return assess(spoil(looks), window or Box(), (1920, 1080), alphabet_of("en"))


def test_a_constant_offset_is_found_though_one_target_was_not_looked_at():
    result = checked(
        (0.06, -0.04), spoil=lambda looks: [looks[0]._replace(target=(0.5, 0.5)), *looks[1:]]
    )
    assert result.offset == pytest.approx((-0.06, 0.04), abs=0.002)
    assert result.after_px < result.before_px / 2


def test_scatter_is_not_taken_for_an_offset():
    assert checked(bias=0.02).offset == (0, 0)


@pytest.mark.parametrize(("noise", "layout"), [(0.01, "full"), (0.04, "two-step"), (0.1, None)])
def test_the_advice_follows_the_accuracy(noise, layout):
    assert checked((0.05, 0.05), noise=noise).layout == layout


def test_a_small_window_needs_more_accuracy():
    assert checked(noise=0.015, window=Box(0, 0, 0.4, 0.4)).layout == "two-step"


def test_a_tracker_that_sees_no_eyes_is_said_to():
    with pytest.raises(StreamerError, match="only 2 of 9"):
        checked(
            spoil=lambda looks: (
                looks[:2] + [Look(t, [(math.nan, math.nan)] * 40) for t in TARGETS[2:]]
            )
        )

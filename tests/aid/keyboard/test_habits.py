"""The fused mode, before typists whose looks are like none that we measure with."""

import random

import pytest

from streamer.aid.fusion.habits import Habits
from streamer.aid.keyboard.saved import Saved
from tests.aid.keyboard.person import THE_TEXT, Person

LETTERS = [f"char:{c}" for c in "qwertyuiopasdfghjklzxcvbnm"]


def typist(**saved):
    return Person(**{"mode": "fused", "layout": "full", "text": "zq", **saved})


def type_at_random(person, turns, stray_s, place=None, corrects=True):
    """Returns the share of wrong selections in the second half."""
    draw, wrong = random.Random(0), []
    for _ in range(turns):
        stray, wanted = draw.sample(LETTERS, 2)
        stray = place if place and place != wanted else stray
        person.look(THE_TEXT, 0.15)
        wrong.append(bool(person.look(stray, stray_s(draw), until_selected=True)))
        if not wrong[-1]:
            person.look(wanted, 6, until_selected=True)
        elif corrects:
            person.select("undo")
    return sum(wrong[turns // 2 :]) / (turns // 2)


def seconds_to_select(habits, key_id):
    person = typist(habits=habits)
    started = person.t
    assert person.look(key_id, 6, until_selected=True) == [key_id]
    return person.t - started


def test_quick_looks_make_it_quicker_and_slow_ones_slower():
    quick, slow = typist(), typist()
    type_at_random(quick, 60, lambda draw: draw.uniform(0.2, 0.4))
    type_at_random(slow, 60, lambda draw: draw.uniform(1.2, 2.0))
    habits = quick.saved.habits, Habits(), slow.saved.habits
    after_quick, at_first, after_slow = (seconds_to_select(one, "char:e") for one in habits)
    assert after_quick + 0.5 < at_first < after_slow - 0.3


def test_keys_that_draw_stray_looks_need_a_longer_look():
    def after_looks_at(place):
        person = typist()
        for _ in range(40):
            person.press("char: ")
            person.look(THE_TEXT, 0.15)
            person.look(place, 0.4)
            person.select("char:m")
        return typist(habits=person.saved.habits, text="zq ")

    seconds = []
    for place in ((0.4, 0.25), "char:q"):  # a suggestion; a far, unlikely letter
        person = after_looks_at(place)
        started = person.t
        assert person.look("word:and", 6, until_selected=True)
        seconds.append(person.t - started)
    assert seconds[0] > seconds[1] + 0.15


@pytest.mark.slow
@pytest.mark.parametrize(("pace", "least", "most"), [(2, 0, 0.02), (8, 0.025, 0.06)])
def test_the_pace_sets_the_errors(pace, least, most):
    wrong = type_at_random(typist(pace=pace), 1000, lambda draw: 0.15 + draw.gammavariate(2, 0.3))
    assert least <= wrong <= most


@pytest.mark.slow
def test_somebody_who_corrects_nothing_is_not_hurried_without_end():
    person = typist()
    wrong = type_at_random(person, 1000, lambda d: 0.15 + d.gammavariate(2, 0.3), corrects=False)
    assert wrong < 0.08


def test_a_gaze_that_lingers_after_each_selection_stops_repeating_the_key():
    person, repeats = typist(), []
    for key_id in random.Random(0).choices(LETTERS, k=60):
        person.select(key_id)
        repeats.append(bool(person.look(key_id, 1.9, until_selected=True)))
        if repeats[-1]:
            person.select("undo")
    assert not any(repeats[20:])


def test_the_habits_are_stored_and_hold_no_text():
    person = typist()
    type_at_random(person, 10, lambda draw: 0.3)
    stored = Saved.model_validate_json(person.saved.model_dump_json())
    assert stored.habits == person.saved.habits != Habits()
    assert "char:" not in repr(stored.habits)


def test_a_mouse_and_the_menu_teach_nothing():
    person = typist()
    person.press("char:a", "char:b", "undo", "menu")
    assert person.select("theme")
    assert person.select("back")
    assert person.saved.habits == Habits()


def test_a_click_that_follows_a_selection_by_look_still_passes_the_gate():
    person = typist()
    assert person.select("char:e")
    person.look(THE_TEXT, 0.3)
    assert person.session.gate_at(person.t, lag_s=0.7) == (True, "char:e")

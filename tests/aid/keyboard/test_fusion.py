import pytest

from streamer.aid.fusion.rule import LONGEST_S, SHORTEST_S
from streamer.aid.keyboard.events import BrainStep, Gaze, SetPace, Tick
from streamer.aid.keyboard.saved import Saved
from streamer.base.events import Block, Evidence
from tests.aid.keyboard.person import STEP_S, THE_TEXT, Person


def fused(**details):
    return Person(**{"mode": "fused", "layout": "full", "text": "Please help ", **details})


def seconds_to_select(person, key_id, evidence=None):
    person.look(THE_TEXT, 0.3)
    person.evidence, started = evidence, person.t
    assert person.look(key_id, 6, until_selected=True) == [key_id]
    person.evidence = None
    return person.t - started


def test_it_is_what_a_new_user_gets():
    assert Saved().mode == "fused"


@pytest.mark.parametrize("block", [None, Block.NO_SIGNAL, Block.NO_MODEL])
def test_with_no_evidence_it_is_a_dwell_that_knows_the_language(block):
    likely, unlikely = (seconds_to_select(fused(block=block), f"char:{c}") for c in "pz")
    assert likely < unlikely - 0.5
    assert fused(block=block).view.with_eeg == (block is None)


def test_an_attempt_speeds_a_selection_up_and_a_missed_one_costs_a_longer_look():
    caught, silent, missed = (
        seconds_to_select(fused(), "word:the", nats) for nats in (3, None, -5)
    )
    assert caught + 0.5 < silent < missed < silent + 2


@pytest.mark.parametrize("key_id", ["char:p", "char:z", "word:the", "delete", "menu"])
def test_no_key_is_too_quick_to_read_or_out_of_reach(key_id):
    assert seconds_to_select(fused(pace=9), key_id, 5) >= SHORTEST_S
    assert seconds_to_select(fused(pace=1), key_id, -5) <= LONGEST_S + 2 * STEP_S


def test_destructive_keys_need_more():
    eager = {"pace": 9, "text": "Please "}
    letter, delete = (
        seconds_to_select(fused(**eager), key_id, 5) for key_id in ("char:z", "delete")
    )
    in_menu = fused(**eager)
    in_menu.press("menu")
    assert letter + 0.1 < delete < 2.5 <= seconds_to_select(in_menu, "clear", 5)


def test_the_pace_trades_speed_for_errors_and_is_kept():
    person = fused()
    person.press("menu", "pace:-", "pace:-", "pace:-", "back")
    assert person.saved.pace == Saved().pace - 3
    assert seconds_to_select(person, "word:the") > seconds_to_select(fused(), "word:the") + 0.4
    person.send(SetPace(person.t, 99))
    assert person.view.pace == 9


def test_an_eeg_that_has_stopped_showing_attempts_soon_costs_no_time():
    person, silent = fused(text=""), seconds_to_select(fused(text="The "), "word:the")
    looks = [seconds_to_select(person, "word:the", -5) for _ in range(25)]
    assert looks[1] > silent + 0.8
    assert looks[-1] < silent + 0.2


def test_the_ring_leaps_with_an_attempt_and_never_turns_back():
    person, rings = fused(pace=1), []
    for person.evidence in (0, 0, 1.5, -5, -5):
        assert person.look("word:the", 0.2) == []
        rings.append(person.session.focus().progress)
    assert rings == sorted(rings)
    assert rings[2] - rings[1] > 1.5 * (rings[1] - rings[0])


def test_an_attempt_does_not_select_the_key_that_the_gaze_has_just_left():
    person = fused()
    assert person.look("word:the", 1.0) == []
    person.send(Gaze(person.t + 0.02, *person.key("char:z").box.centre))
    person.send(BrainStep(person.t + 0.02, Evidence(0.125, (5.0,) * 13)))
    assert person.send(Tick(person.t + 0.03)) == []

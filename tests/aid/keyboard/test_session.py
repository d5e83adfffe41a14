import pytest

from streamer.aid.keyboard.effects import Perform, Recalibrate
from streamer.aid.keyboard.events import (
    BrainClick,
    Gaze,
    Pointer,
    Press,
    Switch,
    Tick,
    WindowHidden,
    WindowShown,
)
from streamer.aid.keyboard.layouts import TAKE_OVER
from streamer.aid.keyboard.readiness import MEANINGS, Response
from streamer.base.events import Block
from streamer.core.gaze.targets import Box
from tests.aid.keyboard.person import THE_TEXT, Person, centre

SENTENCE = "My back hurts please turn "
FAULTS = [block for block in Block if MEANINGS[block].response is Response.FALL_BACK]


def click(person):
    return person.send(BrainClick(person.t, 0.2))


def test_looking_alone_types_only_in_dwell_mode():
    assert Person().look("char: ", 5) == []
    assert Person(mode="dwell").look("char: ", 2.5) == ["char: "] * 2


def test_a_click_selects_in_brain_mode_and_a_switch_in_any():
    for mode, selected in {"brain": ["char: "], "switch": []}.items():
        person = Person(mode=mode)
        person.look("char: ", 1)
        assert click(person) == selected
        person.look("char: ", 0.2)
        assert person.send(Switch(person.t, "own")) == ["char: "]


@pytest.mark.parametrize("block", FAULTS)
def test_every_lasting_fault_falls_back_and_says_why(block):
    person = Person()
    person.block = block
    assert person.look("char: ", 2.5) == []
    assert person.look("char: ", 2) == ["char: "]
    assert MEANINGS[block].reason in person.view.notice
    person.block = None
    person.look(THE_TEXT, 3)
    assert (person.view.mode, person.view.notice) == ("brain", "")


@pytest.mark.parametrize(("blocked_s", "mode"), [(1.9, "dwell"), (0.3, "brain")])
def test_so_does_one_that_lets_the_odd_window_through(blocked_s, mode):
    person = Person()
    for _ in range(10):
        for person.block, seconds in ((None, 2 - blocked_s), (Block.ARTEFACT, blocked_s)):
            person.look(THE_TEXT, seconds)
    assert person.view.mode == mode


def test_an_engine_that_falls_silent_is_no_eeg():
    person = Person()
    for t in range(4, 14):
        person.send(Tick(t))
    assert person.view.mode == "dwell"


@pytest.mark.parametrize("answer", [Block.CALIBRATING, Block.NO_SIGNAL])
@pytest.mark.parametrize("mode", ["brain", "dwell"])
def test_recalibrating_selects_nothing_then_or_afterwards(mode, answer):
    person = Person(mode=mode, text=SENTENCE)
    person.press("menu")
    point = centre(person.key("recalibrate").box)
    assert person.select("recalibrate")
    assert Recalibrate() in person.effects
    for person.block, seconds in ((None, 0.2), (answer, 30), (Block.NO_MODEL, 10)):
        assert person.look(point, seconds) == []
    assert person.text == SENTENCE
    assert person.select("delete")


@pytest.mark.parametrize("key_id", ["delete", "char: "])  # Resume comes to lie on the second
def test_a_carers_pause_selects_nothing_but_can_be_overruled(key_id):
    person = Person(text=SENTENCE)
    point = centre(person.key(key_id).box)
    person.look(point, 0.3)
    person.block = Block.PAUSED
    assert person.look(point, 30) == []
    assert person.view.banner == "Paused"
    assert person.select("resume")
    assert person.select("delete")
    assert "clicks are paused" in person.view.notice


def test_a_parked_gaze_deletes_three_characters_by_dwell_or_by_false_clicks():
    by_dwell, by_clicks = Person(mode="dwell", text=SENTENCE), Person(text=SENTENCE)
    for _ in range(20):
        by_dwell.look("delete", 1)
        by_clicks.look("delete", 1)
        click(by_clicks)
    assert by_dwell.text == by_clicks.text == SENTENCE[:-3]
    assert by_dwell.session.focus().must_move
    assert by_dwell.select("delete")


def test_a_double_letter_needs_no_glance_away():
    person = Person(mode="dwell")
    person.look("group:mnop", 20)
    assert person.text == "Oo"


@pytest.mark.parametrize("mode", ["brain", "switch"])
def test_the_menu_and_resume_yield_to_a_long_look(mode):
    person = Person(mode=mode)
    assert all(map(person.select, ("menu", "pause", "resume")))


@pytest.mark.parametrize("full_screen", [False, True])
def test_gaze_enters_full_screen_and_never_leaves_it(full_screen):
    person = Person()
    person.send(WindowShown(person.t, "own", Box(), full_screen=full_screen))
    person.press("menu", "fullscreen")
    assert (Perform("own", "fullscreen") in person.effects) != full_screen


def test_late_gaze_is_not_lost_and_a_silent_tracker_is_not_blamed_on_the_eyes():
    person = Person()
    person.send(Gaze(3.1, 0.5, 0.5, late_s=5))
    assert person.session.gaze_state(8.2) == "tracking"
    person.send(Tick(10))
    assert "Nothing is coming" in person.view.notice
    person.send(Gaze(10, float("nan"), 0))
    assert "cannot see your eyes" in person.view.notice


def test_with_the_system_pointer_the_page_knows_better():
    person = Person("pointer", mode="dwell")
    for i in range(40):
        person.send(Gaze(person.t, 0.9, 0.1))
        person.look("char: ", 0.04)
        assert person.session.focus().key in ("char: ", None) or i < 3
    assert person.text == " "


def test_the_persons_window_gets_the_keyboard_back_after_a_reload_or_a_visit():
    person = Person("page")

    def after(*events):
        for event in events:
            person.send(event)
        return person.view.typing_window

    t, carer = person.t, WindowShown(person.t, "carer", Box(), watching=True)
    assert after(WindowShown(t, "carer", Box())) == "own"
    assert after(WindowHidden(t, "own"), carer) is None
    assert after(WindowShown(t, "own", Box())) == "own"
    assert after(Press(t, "carer", TAKE_OVER.id)) == "carer"
    assert after(WindowHidden(t, "carer")) == "own"


@pytest.mark.parametrize("source", ["page", "tracker"])
def test_a_long_look_takes_the_keyboard_back_once(source):
    person = Person(source)
    person.send(WindowShown(person.t, "carer", Box()))
    person.send(Press(person.t, "carer", TAKE_OVER.id))
    person.look(THE_TEXT, 0.3)
    for _ in range(5):
        person.look(centre(TAKE_OVER.box), 4.2)
        person.send(Pointer(person.t, "carer", *centre(TAKE_OVER.box)))
        assert person.view.typing_window == "own"


def test_a_tracker_can_take_the_keyboard_from_another_computer():
    person = Person()
    person.send(WindowHidden(person.t, "own"))
    person.send(WindowShown(person.t, "phone", Box(), local=False))
    person.send(WindowShown(person.t, "new", Box()))
    person.look(centre(TAKE_OVER.box), 4.2)
    assert person.view.typing_window == "new"

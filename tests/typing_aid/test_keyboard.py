import pytest

from streamer import Model
from streamer.demo.virtual_typing import type_phrase
from streamer.typing_aid.gate import GazeGate
from streamer.typing_aid.keyboard import Keyboard, Saved
from streamer.typing_aid.language import Predictor, predictor_for
from streamer.typing_aid.session import Typist
from streamer.typing_aid.targets import Box


def typist(**saved):
    made = Typist(Keyboard(predictor_for("en"), Saved(**saved)), GazeGate(0.5))
    made.show(Box())
    return made


def typed(*keys, **saved):
    person = typist(**saved)
    for key in keys:
        assert person.press(key), f"{key} is not on the {person.keyboard.page} page"
    return person.keyboard.editor.text


def stare(person, key_id, seconds):
    """The ids of the keys that a steady look selects."""
    box, selected = next(key.box for key in person.keys if key.id == key_id), []
    for step in range(round(50 * seconds)):
        person.gate.add(step / 50, box.x + box.width / 2, box.y + box.height / 2)
        selected += [key.id for key in [person.on_time(step / 50)] if key]
    return selected


def test_two_steps_type_a_letter_and_one_a_word():
    assert (
        typed("group:mnop", "char:p", "group:ijkl", "char:l", "word:please", "word:the")
        == "Please the "
    )


def test_punctuation_spaces_and_capitalises_itself():
    assert typed("word:the", "char:.", "char:a", "char:b", layout="full") == "The. Ab"


def test_delete_undo_and_clear():
    assert typed("delete", text="abc") == "ab"
    assert typed("word:the", "delete", "undo", "undo", text="to ") == "to "
    assert typed("menu", "clear", "undo", text="keep me") == "keep me"


def test_accented_words_are_reached_from_plain_letters():
    assert Predictor(["être", "et", "eux"]).complete("Et", 4) == ["être"]


@pytest.mark.parametrize("layout", ["two-step", "full"])
def test_every_function_can_be_reached_and_every_key_is_large(layout):
    reached, paths = set(), [()]
    for path in paths:
        person = typist(layout=layout)
        for key_id in path:
            person.press(key_id)
        for key in person.keys:
            assert min(key.box.width, key.box.height) >= 0.1
            if key.id not in reached and key.id.split(":")[0] in ("group", "menu", "pause"):
                paths.append((*path, key.id))
            reached.add(key.id)
    assert {f"char:{c}" for c in "abcdefghijklmnopqrstuvwxyz0123456789 .,?!'\n"} <= reached
    assert {
        "delete",
        "undo",
        "pause",
        "resume",
        "speak",
        "copy",
        "mode",
        "theme",
        "layout",
    } <= reached


def test_looking_alone_types_only_in_dwell_mode():
    assert stare(typist(), "char: ", 5) == []
    assert stare(typist(mode="dwell"), "char: ", 2.5) == ["char: "] * 2


def test_dwell_takes_over_when_the_eeg_fails():
    person = typist()
    person.brain_works = False
    assert stare(person, "char: ", 1.5) == ["char: "]
    assert person.on_brain_click("delete") is None


@pytest.mark.parametrize("mode", ["brain", "switch"])
def test_the_menu_and_resume_yield_to_a_long_look(mode):
    person = typist(mode=mode)
    assert stare(person, "menu", 2.7) == ["menu"]
    person.press("pause")
    assert [key.id for key in person.keys] == ["resume"]
    assert stare(person, "resume", 2.7) == ["resume"]


@pytest.mark.parametrize(
    "saved", [Saved(), Saved(layout="full"), Saved(mode="dwell"), Saved(text="Hx ")]
)
def test_the_virtual_user_types_and_corrects(click_model, saved):
    assert type_phrase(Model.load(click_model), "hi you", 5, 0.5, saved).correct

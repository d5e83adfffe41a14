import pytest

from streamer.aid.keyboard.editor import Editor
from streamer.aid.keyboard.effects import Perform
from streamer.aid.keyboard.saved import MAX_CHARS, Saved
from streamer.aid.language.orthography import orthography_of
from tests.aid.keyboard.person import Person


def typed(*keys, **saved):
    return Person(**saved).press(*keys)


def test_two_steps_type_a_letter_and_one_a_word():
    keys = "group:mnop", "char:p", "group:ijkl", "char:l", "word:please", "word:the"
    assert typed(*keys) == "Please the "


def test_punctuation_spaces_and_capitalises_itself():
    assert typed("word:the", "char:.", "char:a", "char:b", layout="full") == "The. Ab"


def test_delete_undo_and_clear():
    assert typed("delete", text="abc") == "ab"
    assert typed("word:the", "delete", "undo", "undo", text="to ") == "to "
    assert typed("menu", "clear", "undo", text="keep me") == "keep me"


def test_one_selection_brings_back_any_run_of_removals():
    text = "word " * 200
    assert typed(*["delete"] * 500, "menu", "restore", text=text) == text
    assert typed("word:the", "word:to", "undo", "undo", "menu", "restore") == "The to "


def test_bringing_back_again_reaches_further_back():
    person = Person(text="First. ")
    person.press("menu", "clear", "word:the", "menu", "clear", "menu")
    assert person.key("restore").note == "“The”"
    assert [person.press("restore") for _ in range(3)] == ["The ", "First. ", "The "]


def test_a_full_page_overflows_and_typing_goes_on():
    editor = Editor(Saved(text="x" * MAX_CHARS), orthography_of("en"))
    editor.type("a")
    assert "".join(editor.overflow) + editor.text == "x" * MAX_CHARS + "a"
    assert len(editor.text) < MAX_CHARS


def test_a_quick_phrase_is_spoken_in_two_selections_and_leaves_the_text():
    person = Person(text="Half a")
    assert person.press("phrases", "say:I need help") == "Half a"
    assert Perform("own", "speak", "I need help") in person.effects
    assert person.view.notice == "Said: I need help"


def test_phrases_are_edited_by_gaze_and_none_is_lost():
    person = Person(text="Hello. Open the window. ")
    person.press("phrases", "add", "remove", "drop:I am in pain", "back", "menu")
    assert person.view.phrases["General"][-1] == "Open the window."
    assert "I am in pain" not in person.view.phrases["General"]
    assert person.saved.phrases == person.view.phrases["General"]
    assert person.press("restore").endswith("I am in pain")


@pytest.mark.parametrize("layout", ["two-step", "full"])
def test_every_function_can_be_reached_and_every_key_is_large(layout):
    reached, paths = set(), [()]
    for path in paths:
        person = Person(layout=layout)
        person.press(*path)
        for key in person.view.keys:
            assert min(key.box.width, key.box.height) >= 0.1
            if key.id not in reached and key.action in (
                "group",
                "menu",
                "pause",
                "phrases",
                "forget",
            ):
                paths.append((*path, key.id))
            reached.add(key.id)
    assert {f"char:{c}" for c in "abcdefghijklmnopqrstuvwxyz0123456789 .,?!'\n"} <= reached
    actions = "delete undo restore pause resume speak copy mode theme layout remove erase"
    assert set(actions.split()) <= reached

"""Capitals, spaces, the caret and corrections, as a person meets them."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamer.aid.keyboard.editor import Editor
from streamer.aid.keyboard.effects import Perform
from streamer.aid.keyboard.phrase_book import phrases_of
from streamer.aid.keyboard.saved import Saved
from streamer.aid.language.alphabets import alphabet_of, alphabets
from streamer.aid.language.forecast import Language
from streamer.aid.language.orthography import orthography_of
from streamer.aid.language.words import words_of
from tests.aid.keyboard.person import Person
from tests.support import needs_trigrams


def typed(characters, language="en"):
    editor = Editor(Saved(), orthography_of(language))
    for character in characters:
        editor.undo() if character == "↶" else editor.type(character)
    return editor.text


def writer(language="en", **saved):
    words = Language(alphabet_of(language), words_of(language))
    return Person(language=words, **{"layout": "full", "mode": "fused", **saved})


def offered(person):
    return [key.label for key in person.view.keys if key.action == "word"]


def spoken(person):
    return [e.text for e in person.effects if isinstance(e, Perform) and e.action == "speak"]


@pytest.mark.parametrize(
    ("language", "keys", "text"),
    [
        ("en", "anna.berg@example.org", "anna.berg@example.org"),
        ("en", "write to a.b7.c@x.co.uk now", "Write to a.b7.c@x.co.uk now"),
        ("en", "done. anna@x.org", "Done. anna@x.org"),
        ("en", "a.b@↶@c", "a.b@c"),
        ("en", "see www.example.net/a_b?c=1", "See www.example.net/a_b?c=1"),
        ("en", "https://x.io/y", "https://x.io/y"),
        ("en", "try example.org please", "Try example.org please"),
        ("en", "see bbc.co.uk or spiegel.de.now", "See bbc.co.uk or spiegel.de. Now"),
        ("en", "see example.com/a.b", "See example.com/a.b"),
        ("en", "hi.www.x.es (www.y.es)", "Hi. www.x.es (www.y.es) "),
        ("en", "mail:a@b.org,or c@d.es?yes", "Mail: a@b.org, or c@d.es? Yes"),
        ("en", "a@b.org .thanks", "a@b.org. Thanks"),
        ("pt", "sim.com certeza", "Sim. Com certeza"),
        ("nl", "ja.net als x.nl ", "Ja. Net als x.nl "),
        ("en", "take .5 mg .then rest", "Take .5 mg. Then rest"),
        ("en", "e.g.soup", "E.g. soup"),
        ("en", 'a 5" nail and "x"', 'A 5" nail and "x" '),
        ("fr", "«quoi?!»", "«\u00a0Quoi\u00a0?!\u00a0» "),
        ("en", "7.can", "7. Can"),
        ("en", "at 10:30,or 3.5 or 1,000", "At 10:30, or 3.5 or 1,000"),
        ("en", "yes i am", "Yes I am"),
        ("en", "so i'm in,am i?", "So I'm in, am I? "),
        ("en", "hello.how", "Hello. How"),
        ("en", "hello. how", "Hello. How"),
        ("en", "food,e.g.soup", "Food, e.g. soup"),
        ("en", 'say "no"(twice)', 'Say "no" (twice) '),
        ("en", "one.\ntwo", "One.\nTwo"),
        ("tr", "iyiyim", "İyiyim"),
        ("es", "¿qué", "¿Qué"),
        ("de", "am 7.mal z.b.so", "Am 7. mal z.B. so"),
        ("de", "ich habe hunger.", "Ich habe Hunger. "),
        ("fr", "quoi?oui", "Quoi\u00a0? Oui"),
        ("el", "τι;ναι", "Τι; Ναι"),  # noqa: RUF001
    ],
)
def test_capitals_and_spaces_follow_the_language(language, keys, text):
    assert typed(keys, language) == text


def test_an_address_may_be_typed_with_suggestions():
    editor = Editor(Saved(text="Ask "), orthography_of("en"))
    for key in ("anna", ".", "berg", "@", "example", ".", "org"):
        (editor.complete if len(key) > 1 else editor.type)(key)
    assert editor.text == "Ask anna.berg@example.org "


@pytest.mark.parametrize(
    ("keys", "text"),
    [("example . org now", "example.org now "), ("well - known", "well-known ")],
)
def test_suggestions_make_no_gap_in_a_domain_or_at_a_hyphen(keys, text):
    editor = Editor(Saved(text="A "), orthography_of("en"))
    for key in keys.split():
        (editor.complete if len(key) > 1 else editor.type)(key)
    assert editor.text == f"A {text}"


def test_a_domain_at_the_end_is_mended_before_it_is_spoken_or_sent():
    for key_id in ("speak", "menu"):
        person = Person(text="See ", layout="full")
        assert person.press(*(f"char:{c}" for c in "x.org"), key_id) == "See x.org"


def test_join_takes_back_a_space_and_a_capital_that_no_rule_could():
    person = Person(text=typed("see web.uni.es "))
    assert person.press("edit", "join", "join") == "See web.uni.es "
    assert person.press("undo", "undo") == "See web. Uni. Es "


def test_space_after_a_suggestion_gives_one_and_shift_serves_this_word():
    person = Person(text="Go ", layout="full")
    assert person.press("word:to", "char: ", "shift", "word:the", "word:and") == "Go to The and "


@pytest.mark.parametrize(
    ("language", "start", "word"),
    [
        ("de", "gro", "groß"),
        ("de", "Straß", "Straße"),
        ("de", "hung", "Hunger"),
        pytest.param("en", "plwa", "please", marks=needs_trigrams),
    ],
)
def test_suggestions_are_spelt_as_the_language_does_and_correct_a_slip(language, start, word):
    assert word in offered(writer(language, text=f"So {start}"))


def test_a_typo_that_was_kept_once_is_not_offered_but_a_name_is():
    once = ("I want teh car from Anjo.",)
    assert "teh" not in offered(writer(text="I want ", learned=once))
    assert "Anjo" in offered(writer(text="I want teh car from ", learned=once))
    assert "teh" in offered(writer(text="I want ", learned=once * 3))


@pytest.mark.parametrize("layout", ["two-step", "full"])
def test_a_typo_three_words_back_is_mended_by_gaze_in_six_selections(layout):
    person = writer(text="Please opne the window ", layout=layout)
    for key_id in ("edit", *["caret:word-"] * 3, "word:open", "caret:end"):
        assert person.select(key_id)
    assert (person.text, person.view.after_caret) == ("Please open the window ", 0)


def test_letters_go_in_at_the_caret_and_undo_finds_its_edit():
    person = Person(text="A bd e", layout="full")
    person.press("edit", "caret:word-", "caret:letter-", "back", "char:c")
    assert person.press("edit", "caret:word+", "caret:word+", "delete_word") == "A bcd "
    assert (person.press("undo", "undo"), person.view.after_caret) == ("A bd e", 3)


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        (("delete_word", "back", "word:the", "word:to"), "Go the to it. Now"),
        (("back", "char:,", "char:a", "char: "), "Go get, a it. Now"),
        (("delete_word", "back"), "Go it. Now"),
        (("delete_word", "menu", "restore", "back"), "Go get it. Now"),
        (("caret:letter+", "back", "char:p", "word:please"), "Go get please it. Now"),
    ],
)
def test_writing_in_the_middle_keeps_the_words_around_it_one_space_apart(keys, text):
    person = Person(text="Go get it. Now", layout="full", after_caret=8)
    assert person.press("edit", *keys, "edit", "caret:end") == text


@pytest.mark.parametrize(
    ("keys", "text"),
    [
        (("char: ", "undo", "char:a"), "Go geta it nowx"),
        (("char: ", "delete", "undo", "char:a"), "Go get a it nowx"),
        (("char: ", "edit", "caret:end", "undo"), "Go get it now"),
    ],
)
def test_undo_takes_back_a_space_in_the_middle_and_no_more(keys, text):
    person = Person(text="Go get it now", layout="full")
    person.press("char:x", "edit", "caret:word-", "caret:word-", "back")
    assert person.press(*keys) == text


def test_a_suggestion_replaces_all_of_a_word_that_the_caret_was_put_in():
    person = Person(text="Go plse")
    person.press("edit", "caret:letter-", "caret:letter-", "back")
    assert person.press("word:please") == "Go please "


@pytest.mark.parametrize("after_caret", [11, 9, 7])
def test_a_correction_replaces_the_word_wherever_the_caret_touches_it(after_caret):
    person = writer(text="An opne-ended.", after_caret=after_caret)
    assert person.press("edit", "word:open") == "An open-ended."


EDITS = st.lists(
    st.sampled_from(
        [
            *(("move", where) for where in ("word-", "word+", "letter-", "letter+", "end")),
            *(("type", character) for character in "ai7 .@'\n"),
            *[("complete", "the"), ("delete",), ("delete_word",), ("restore",), ("restart",)],
            *[("join",), ("end_address",)],
        ]
    ),
    max_size=30,
)


@settings(max_examples=300)
@given(EDITS)
def test_no_edit_touches_what_follows_the_caret_and_undo_takes_all_back(edits):
    start, rules = "My back hurts. Turn me", orthography_of("en")
    editor = Editor(Saved(text=start), rules)
    for name, *arguments in edits:
        text, tail = editor.text, editor.tail
        if name == "restart":
            kept = Saved(text=text, undo=editor.history, after_caret=editor.after_caret)
            editor = Editor(Saved.model_validate_json(kept.model_dump_json()), rules)
        else:
            getattr(editor, name)(*arguments)
        if name == "move":
            assert editor.text == text
        elif name == "complete":  # it replaces the whole word that the caret is in
            assert editor.tail in (
                tail,
                tail.lstrip("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ7'"),
            )
        else:
            assert editor.tail == tail
        assert 0 <= editor.after_caret <= len(editor.text)
    while editor.history:
        editor.undo()
    assert editor.text == start


def test_speak_says_all_that_is_not_yet_spoken_and_it_can_be_said_again():
    person = Person(layout="full")
    person.press(*(f"char:{c}" for c in "hi.please call dr.lee."), "speak")
    person.press(*(f"char:{c}" for c in "now"), "speak", "char:.", "speak")
    person.press("menu", "said", "again:2")
    first = "Hi. Please call dr. Lee."
    assert spoken(person) == [first, "Now", "Now.", first]


def test_speak_begins_at_a_word_and_remembers_its_place_through_a_clear():
    person = Person(layout="full")
    person.press(*(f"char:{c}" for c in "hi.wat"), "speak", "char:e", "char:r", "speak")
    person.press("char: ", "char:a", "menu", "clear", "undo", "speak")
    assert spoken(person) == ["Hi. Wat", "Water", "a"]


def test_a_text_from_an_earlier_release_is_not_all_spoken_at_once():
    person = Person(text="Old words. New ones", version=2)
    person.press("speak")
    assert spoken(person) == ["New ones"]


@pytest.mark.parametrize("language", alphabets())
def test_every_language_has_its_signs_and_the_needs(language):
    person, signs = Person(language=Language(alphabet_of(language))), set()
    person.press(next(key.id for key in person.view.keys if key.label == ". , ? !"))
    for _ in range(2):
        signs |= {key.label for key in person.view.keys}
        person.press(next((k.id for k in person.view.keys if k.label == "More signs"), "back"))
    own = {"el": ";", "ar": "؟", "fa": "؟", "ur": "؟"}.get(language, "")
    assert signs >= set(f'_/()"%$€£+&=;#{own}')
    phrases = phrases_of(Saved(), alphabet_of(language))
    assert min(len(phrases["Pain"]), len(phrases["Position"])) >= 2


@pytest.mark.parametrize(
    ("language", "back"), [("en", "← Word"), ("ar", "Word →"), ("he", "Word →")]
)
def test_the_arrows_point_the_way_that_the_caret_goes(language, back):
    person = Person(language=Language(alphabet_of(language)))
    person.press("edit")
    assert person.key("caret:word-").label == back


def test_the_digits_stay_open():
    keys = ["group:1234567890", *(f"char:{digit}" for digit in "079123456"), "char: ", "group:abcd"]
    assert Person().press(*keys) == "079123456 "


def test_the_reading_page_leafs_through_all_of_the_text():
    person = Person(text=" ".join(words := [f"w{i}" for i in range(400)]))
    person.press("menu", "reading")
    leaves = [person.view.panel]
    while any(key.id == "leaf:+" for key in person.view.keys):
        person.press("leaf:+")
        leaves.insert(0, person.view.panel)
    assert len(leaves) > 3
    assert " ".join(leaves).split() == words


def test_voice_and_text_are_set_by_gaze_and_a_pause_outlasts_a_restart():
    person = Person(mode="brain")
    for key_id in ("menu", "settings", "text_size:+", "volume:-", "speech_rate:-", "back"):
        assert person.select(key_id)
    person.press("phrases", "topic:Position", "say:Please turn me", "pause")
    view = Person(**person.saved.model_dump()).view
    assert (view.text_size, view.volume, view.speech_rate, view.banner) == (4, 4, 2, "Paused")
    assert spoken(person)[-1] == "Please turn me"

import sys

import pytest

from streamer.aid.language.alphabets import alphabet_of, alphabets
from streamer.aid.language.forecast import Language
from streamer.aid.language.own_words import SENTENCES, OwnWords
from streamer.aid.language.words import words_of
from tests.aid.keyboard.person import Person
from tests.support import cli, needs_trigrams


def speaking(code="en", **saved):
    language = Language(alphabet_of(code), words_of(code))
    return Person(language=language, **{"layout": "full", **saved})


def offered(person):
    return [key.label for key in person.view.keys if key.action == "word"]


def spell(person, text):
    for character in text:
        person.press(
            *["group:.,?!'-:@\n", "shift"] * character.isupper(), f"char:{character.lower()}"
        )


def restarted(person):
    return speaking(**person.saved.model_dump())


@needs_trigrams
def test_english_words_follow_from_those_before():
    assert offered(speaking(text="Thank "))[0] == "you"
    assert offered(speaking(text="A cup of t"))[0] == "tea"
    assert "I" in offered(speaking(text="Good morning. "))


def test_without_its_model_english_goes_by_frequency_and_says_so(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "pocketsphinx", None)
    language = Language(alphabet_of("en"), words_of.__wrapped__("en"))
    assert "by their frequency alone" in caplog.text
    assert offered(Person(language=language, text="Thank "))[0] == "the"
    assert "I'm" in offered(Person(language=language, text="Now i'"))
    assert "by their frequency alone" in cli("doctor", "--mqtt", "off").out


@needs_trigrams
def test_a_word_that_was_passed_over_makes_room():
    assert "this" in offered(speaking(text="Look at "))
    assert "this" not in offered(speaking(text="Look at t"))


def test_other_languages_go_by_frequency_and_reach_accents_from_plain_letters():
    assert offered(speaking("de", text="Danke "))[0] == "die"
    assert "été" in offered(speaking("fr", text="et"))


def test_it_learns_names_and_sentences_and_keeps_them_until_they_are_erased():
    person = speaking()
    spell(person, "please fetch Zofka now.")
    person.press("menu", "clear")
    person = restarted(person)
    spell(person, "please ")
    for word in ("fetch", "Zofka", "now"):
        person.press(f"word:{word}")

    person.press("menu", "forget", "erase", "menu", "clear", "undo", "menu", "clear")
    person = restarted(person)
    spell(person, "please fetch zof")
    assert "Zofka" not in offered(person)
    assert person.saved.learned == ()


def test_what_was_corrected_is_not_learned():
    person = speaking()
    spell(person, "my xqzy ")
    person.press(*["delete"] * 5, "menu", "clear")
    spell(person, "my xq")
    assert "xqzy" not in offered(person)


@pytest.mark.parametrize("ending", [". ", " "])
def test_its_memory_is_bounded_with_or_without_full_stops(ending):
    own, text = OwnWords(["An old sentence."] * SENTENCES), ""
    for i in range(400):
        own.edited(text, text := f"{text}w{i}{ending}")
    assert (len(own.sentences), len(own.open) < 400) == (SENTENCES, True)
    assert " ".join([*own.sentences, own.open]).split()[-400:] == text.split()


@pytest.mark.parametrize("code", sorted(set(alphabets()) - {"en"}))
@pytest.mark.slow
def test_the_keys_cover_the_language(code):
    commonest = words_of.__wrapped__(code).chances((), "")
    if not alphabet_of(code).letters.isascii():  # the lists hold a little English too
        commonest = {word: share for word, share in commonest.items() if not word.isascii()}
    for layout in ("two-step", "full"):
        keys = Person(language=Language(alphabet_of(code)), layout=layout).view.keys
        letters = {
            c for key in keys if key.action in ("char", "group") for c in key.id.partition(":")[2]
        }
        writable = sum(share for word, share in commonest.items() if set(word) <= letters)
        assert writable > 0.995 * sum(commonest.values())
        assert min(min(key.box.width, key.box.height) for key in keys) >= 0.1


def test_a_language_that_the_keys_cannot_write_is_refused(start):
    daemon = start("run", "--set", "language=zh", "--mqtt", "off", "--web", 0)
    assert daemon.wait() == 2
    assert "cannot write the language 'zh'" in daemon.output

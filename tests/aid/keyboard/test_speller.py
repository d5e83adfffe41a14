"""The P300 speller's rules, on simulated scores."""

from itertools import combinations, islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer.aid.keyboard import events
from streamer.aid.keyboard.effects import Perform
from streamer.aid.keyboard.layouts import speller_page
from streamer.aid.language.alphabets import alphabets
from streamer.aid.measuring.replay import play_round, wanted_on_speller
from streamer.aid.speller.rounds import DOZE_S, Flashing, Rounds
from streamer.core.gaze.targets import Box
from tests.aid.keyboard.person import Person

SEPARATION, INTERVAL_S, LAG = 1.5, 0.125, 7
WORDS = ["a", "b", "c", "d"]


class Speller(Person):
    def __init__(self, groups="apart", seed=0, **saved):
        super().__init__(accepts_flashes=True, **saved)
        self.send(events.WindowShown(self.t, "own", Box(), speller=True))
        self.send(events.SpellerState(self.t, True))
        self.rounds = Rounds(Flashing(INTERVAL_S, groups), SEPARATION, seed)
        self.random = np.random.default_rng(seed)

    def attend(self, key_id, seconds=60, level=0.0, spread=1.0):
        """To a key, or to none. Returns the key that is selected, if any is."""
        keys = self.view.keys
        wanted = np.array([key.id == key_id for key in keys])

        def score(lit):
            deviations = self.random.normal(level, spread) + SEPARATION * (lit & wanted).any()
            return SEPARATION * (deviations - SEPARATION / 2)

        self.rounds.begin(keys, self.session.chances())
        flashes = islice(play_round(self.rounds, score, LAG), round(seconds / INTERVAL_S))
        key = next(filter(None, flashes), None)
        return key and self.send(events.Spelled(self.t, key.id))[0]


def flashes(keys, flashing, chances, count=300):
    groups = flashing.groups_for(keys, np.random.default_rng(0))
    return np.array([groups.next(chances).lit for _ in range(count)])


@pytest.mark.parametrize("language", ["en", "ru", "cs"])
@pytest.mark.parametrize("rate", [2, 8, 13])
def test_apart_has_no_neighbours_no_quick_repeats_and_leaves_nothing_out(language, rate):
    keys = speller_page(alphabets()[language], WORDS)
    chances = np.random.default_rng(1).dirichlet(np.full(len(keys), 0.1))
    lit = flashes(keys, Flashing(1 / rate), chances)
    for group in lit:
        boxes = [keys[i].box for i in np.flatnonzero(group)]
        assert not any(one.touches(other) for one, other in combinations(boxes, 2))
    assert lit.mean(axis=1).max() <= 1 / 6
    gaps = np.concatenate([np.diff(np.flatnonzero(column)) for column in lit.T])
    assert gaps.min() >= max(3, rate / 3)
    assert lit.sum(axis=0).min() > len(lit) / 20
    assert len({tuple(column) for column in lit[:40].T}) == len(keys)


@pytest.mark.parametrize("language", alphabets())
def test_each_key_has_its_own_row_and_column(language):
    keys = speller_page(alphabets()[language], WORDS)
    groups = Flashing(INTERVAL_S, "rows").groups_for(keys, np.random.default_rng(0))
    by_code = dict(groups.next(None) for _ in range(20))
    lit = np.array([by_code[code] for code in range(1, len(by_code) + 1)])
    assert (lit.sum(axis=0) == 2).all()
    assert len({tuple(column) for column in lit.T}) == len(keys)
    assert lit[0, :4].all()


@pytest.mark.parametrize("groups", ["apart", "rows"])
def test_the_least_likely_letters_can_be_spelt(groups):
    person = Speller(groups, text="the ")
    for _ in range(12):
        if person.text != "the qzxj":
            person.attend(wanted_on_speller(person.text, "the qzxj ", person.view.keys).id)
    assert person.text == "the qzxj"


@pytest.mark.parametrize(("level", "spread"), [(0, 1), (1, 1), (0, 2)])
def test_ten_minutes_away_select_nothing_even_as_the_scores_drift(level, spread):
    person = Speller()
    assert person.attend("char:a") == "char:a"
    assert person.attend(None, 600, level, spread) is None
    assert person.rounds.has_dozed_off


def test_it_pauses_and_resumes_by_itself():
    person = Speller(text="Hi")
    assert person.attend("pause") == "pause"
    assert [key.id for key in person.view.keys] == ["resume", "call"]
    assert person.attend(None, 600) is None
    assert [person.attend(key_id) for key_id in ("call", "resume")] == ["call", "resume"]
    assert (person.view.calling, person.key("call").label) == (True, "Calling")
    assert person.attend(None, DOZE_S - 1) is None
    assert not person.rounds.has_dozed_off
    person.send(events.Dozed(person.t))
    assert (person.view.banner, person.text) == ("Paused", "Hi")


@given(st.lists(st.integers(0, 60), max_size=8), st.integers(0, 99))
def test_from_every_page_the_eeg_alone_types_a_letter(presses, seed):
    person = Speller(seed=seed)
    for index in presses:
        person.press(person.view.keys[index % len(person.view.keys)].id)
    count = person.text.lower().count("a")
    for _ in range(6):
        ids = [key.id for key in person.view.keys]
        if person.text.lower().count("a") == count:
            person.attend(
                next(i for i in ("char:a", "go_on", "resume", "done", "back") if i in ids)
            )
    assert person.text.lower().count("a") > count


@pytest.mark.parametrize("mode", ["fused", "dwell"])
def test_gaze_selects_nothing_on_it_unless_it_fails_and_then_only_the_ways_out(mode):
    person = Speller(mode=mode)
    assert not any(person.select(key_id) for key_id in ("char:a", "menu", "call"))
    person.send(events.SpellerState(person.t, False))
    assert [person.select(i) for i in ("char:a", "call", "menu", "keyboard")] == [
        False,
        *[True] * 3,
    ]
    assert Perform("own", "open", "keyboard") in person.effects


def test_it_shares_the_keyboards_text_undo_and_phrases():
    person = Speller(mode="dwell", text="Hi ", phrases=("Ja",))
    for key_id in ("char:a", "phrases", "say:Ja"):
        assert person.attend(key_id) == key_id
    assert Perform("own", "speak", "Ja") in person.effects
    assert person.saved.spells
    person.send(events.WindowShown(person.t, "own", Box()))
    assert person.send(events.Spelled(person.t, "delete")) == []
    assert person.text == "Hi a"
    assert person.select("undo")
    assert (person.text, person.saved.spells) == ("Hi ", False)


def test_a_watching_speller_changes_nothing():
    person = Person(text="Hi")
    before = person.view.keys
    person.send(events.WindowShown(person.t, "other", Box(), speller=True))
    assert person.send(events.Spelled(person.t, "delete")) == []
    assert (person.view.keys, person.view.speller) == (before, False)

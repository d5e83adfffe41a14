"""What the typing session promises, for any order of events."""

import os
from dataclasses import replace
from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamer.aid.keyboard import editor, events
from streamer.aid.keyboard.effects import Archive, Called, Selected, Store
from streamer.aid.keyboard.layouts import TAKE_OVER
from streamer.aid.keyboard.saved import Saved
from streamer.base.events import Block
from streamer.core.gaze.targets import Box
from tests.aid.keyboard.person import THE_TEXT, Person, centre

SHARES = st.floats(0, 0.999)
POINTS = st.tuples(SHARES, SHARES)
BOXES = st.sampled_from([Box(), Box(0.1, 0.1, 0.8, 0.8), Box(0.5, 0, 0.5, 0.6)])
WINDOWS = st.sampled_from(["own", "own", "other"])
SECONDS = st.sampled_from([0.05, 0.3, 0.7, 1.3, 2.7, 6])
BLOCKS = st.sampled_from([None, None, None, *Block])

PEOPLE = st.fixed_dictionaries(
    {
        "source": st.sampled_from(["tracker", "page", "pointer"]),
        "block": BLOCKS,
        "box": BOXES,
        "text": st.sampled_from(["", "My back hurts please turn "]),
        "mode": st.sampled_from(["fused", "fused", "brain", "dwell", "switch"]),
        "layout": st.sampled_from(["two-step", "full"]),
    }
)


def step(kind, *arguments):
    return st.tuples(st.just(kind), *arguments)


# What happens without the person doing anything.
AROUND = st.one_of(
    step("block", BLOCKS),
    step("click", st.floats(0, 1)),
    step("show", WINDOWS, BOXES, st.booleans()),
    step("hide", WINDOWS),
    step("take over", WINDOWS),
    step("dwell", st.sampled_from([0, 0.5, 1])),
    step("evidence", st.sampled_from([None, -5, 5])),
    step("pace", st.sampled_from([1, 9])),
    step("silence", SECONDS),
)
ANYTHING = st.one_of(
    step("look", POINTS, SECONDS),
    step("press", st.integers(0, 50)),
    step(
        "press named",
        st.sampled_from(
            [
                "delete",
                "undo",
                "menu",
                "clear",
                "restore",
                "pause",
                "phrases",
                "forget",
                "edit",
                "caret:word-",
                "call",
            ]
        ),
    ),
    step("switch"),
    AROUND,
)


def do(person, kind, *arguments):
    t, keys = person.t, person.view.keys
    if kind == "look":
        person.look(*arguments)
    elif kind == "block":
        (person.block,) = arguments
        person.send(events.EegState(t, person.block))
    elif kind == "evidence":
        (person.evidence,) = arguments
    elif kind == "silence":
        person.t += arguments[0]
        person.send(events.Tick(person.t))
    else:
        event = {
            "click": lambda lag_s: events.BrainClick(t, lag_s),
            "show": lambda *details: events.WindowShown(t, *details),
            "hide": lambda window: events.WindowHidden(t, window),
            "take over": lambda window: events.Press(t, window, TAKE_OVER.id),
            "dwell": lambda seconds: events.SetDwell(t, seconds),
            "pace": lambda pace: events.SetPace(t, pace),
            "press": lambda i: events.Press(t, "own", keys[i % len(keys)].id),
            "press named": lambda key_id: events.Press(t, "own", key_id),
            "switch": lambda: events.Switch(t, "own"),
        }[kind](*arguments)
        person.send(event)


def after(person, steps):
    person = Person(**person)
    for one in steps:
        do(person, *one)
    return person


@settings(max_examples=100)
@given(
    PEOPLE,
    st.lists(ANYTHING, max_size=8),
    POINTS | st.sampled_from([(0.6, 0.9), (0.4, 0.9), (0.5, 0.59)]),
    st.lists(st.tuples(AROUND | step("click", st.just(0)), SECONDS), min_size=8, max_size=20),
    st.randoms(use_true_random=True),  # seeded all the same, and far quicker to draw from
)
@pytest.mark.slow
def test_a_still_gaze_changes_the_text_at_most_three_times(who, before, point, meanwhile, random):
    person = after(who, before)
    person.look(point, 1.2)  # a click may still belong to where the eyes were
    texts = [person.text]
    for happening, seconds in meanwhile:
        do(person, *happening)
        texts.append(person.text)
        for _ in range(round(seconds / 0.15)):
            person.look([share + random.uniform(-0.005, 0.005) for share in point], 0.14)
            texts.append(person.text)
    assert sum(old != new for old, new in pairwise(texts)) <= 3


def next_key(view):
    """What someone who can only look would go for."""
    ids = [key.id for key in view.keys]
    letters = [i for i in ids if i in ("char:a", "group:abcd")]
    if way_on := {"go_on", "resume"} & set(ids):
        return way_on.pop()
    if "mode" in ids:
        return "back" if view.mode in ("dwell", "fused") else "mode"
    if view.mode not in ("dwell", "fused"):
        return "menu"
    return letters[0] if letters else "done" if "done" in ids else "back"


@settings(max_examples=150)
@given(PEOPLE, st.lists(ANYTHING, max_size=15))
def test_from_every_state_gaze_alone_types_a_letter_within_30_s(who, before):
    person = after(who, before)
    person.send(events.WindowShown(person.t, "own", person.box))
    if person.source == "tracker" and person.view.typing_window != "own":
        person.box = person.view.box  # a tracker drives the typing window, wherever that is
    deadline, count = person.t + 30, person.text.lower().count("a")
    if person.source != "tracker" and person.view.typing_window != "own":
        person.look(THE_TEXT, 0.3)
        person.look(centre(TAKE_OVER.box), 4.2)
    while person.text.lower().count("a") == count:
        assert person.t < deadline
        person.look(THE_TEXT, 0.3)
        person.look(next_key(person.view), 4.7, until_selected=True)
    assert person.t < deadline


@settings(max_examples=200)
@given(PEOPLE, st.lists(ANYTHING | step("press named", st.just("call")), max_size=20))
def test_nothing_but_an_answer_or_a_deliberate_stop_ends_a_call(who, steps):
    person = Person(**who)
    person.press("call")
    for one in steps:
        do(person, *one)
    selected = [effect.key.id for effect in person.effects if isinstance(effect, Selected)]
    stops = [before for before, key_id in pairwise(selected) if key_id == "stop"]
    assert set(stops) <= {"call"}
    assert person.view.calling or stops
    ends = [e for e in person.effects if isinstance(e, Called) and not e.calling]
    assert len(ends) == len(stops)


WATCHING = st.one_of(
    BOXES.map(lambda box: events.WindowShown(0, "watcher", box)),
    st.just(events.WindowHidden(0, "watcher")),
    st.tuples(st.floats(0, 0.8), SHARES).map(lambda point: events.Pointer(0, "watcher", *point)),
    st.sampled_from(["delete", "menu", "char: "]).map(lambda key: events.Press(0, "watcher", key)),
    st.just(events.Switch(0, "watcher")),
)


@settings(max_examples=100)
@given(
    PEOPLE,
    st.lists(
        st.tuples(ANYTHING.filter(lambda one: one[0] != "hide"), st.lists(WATCHING, max_size=3)),
        max_size=15,
    ),
)
def test_a_watching_window_changes_nothing(who, steps):
    alone, watched = Person(**who), Person(**who)
    for one, watching in steps:
        for event in watching:
            watched.send(replace(event, t=watched.t))
        do(alone, *one)
        do(watched, *one)
        assert replace(watched.view, windows=()) == replace(alone.view, windows=())
    assert watched.effects == alone.effects


REMOVING = ("delete", "delete_word", "undo", "clear")
EDITS = st.sampled_from(
    [
        *[("delete",), ("undo",), ("char:a",), ("char:b",), ("char: ",)] * 3,
        ("char:.",),
        ("menu", "clear"),
        ("menu", "restore", "back"),
        ("menu", "restore", "restore", "back"),
        ("word",),
        ("edit", "caret:word-", "back"),
        ("edit", "caret:letter+", "delete_word", "back"),
        ("restart",),
    ]
)


def written(person):
    """The view may also show a space that is only owed, and is not yet in the text."""
    has_stored = any(isinstance(effect, Store) for effect in person.effects)
    return (person.saved.text if has_stored else person.text).lower()


@settings(max_examples=150)
@given(st.lists(EDITS, max_size=60), st.booleans())
@pytest.mark.slow
def test_no_typed_text_is_beyond_recovery(monkeypatch, edits, cramped):
    limits = {"MAX_CHARS": 40, "UNDO_STEPS": 3, "REMOVED_PIECES": 3, "HISTORY_CHARS": 60}
    with monkeypatch.context() as patch:
        for name, value in limits.items() if cramped else ():
            patch.setattr(editor, name, value)
        person, lost, archive = Person(text="My back hurts ", layout="full"), [], []

        def restarted():
            archive.extend(effect.text for effect in person.effects if isinstance(effect, Archive))
            stored = [effect.saved for effect in person.effects if isinstance(effect, Store)]
            saved = Saved.model_validate_json(stored[-1].model_dump_json()) if stored else None
            return Person(**saved.model_dump()) if saved else person

        for keys in edits:
            if keys == ("restart",):
                person = restarted()
                continue
            words = [key.id for key in person.view.keys if key.action == "word"]
            for before, key_id in pairwise([None, *(words[:1] if keys == ("word",) else keys)]):
                if key_id != before:  # a second Restore swaps the piece that the first one added
                    old = written(person)
                person.press(key_id)
                new = written(person)
                if key_id in REMOVING or len(new) < len(old) - 10:
                    stays = person.view.after_caret * (key_id in (*REMOVING, "restore"))
                    shared = len(os.path.commonprefix([old, new]))  # noqa: RUF071
                    lost.append(old[shared : len(old) - stays])

        person = restarted()
        recovered = [person.text, person.press("menu")]
        recovered += [
            person.press("restore") for _ in range(editor.REMOVED_PIECES if cramped else 60)
        ]
        archive += [effect.text for effect in person.effects if isinstance(effect, Archive)]
    everything = "|".join([*recovered, *archive, "".join(archive) + recovered[0]]).lower()
    halves = [half for piece in lost for half in (piece[:10], piece[-10:])] if cramped else lost
    assert [piece for piece in halves if piece.strip() not in everything] == []

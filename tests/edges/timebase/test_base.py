"""The whole time base, against a source whose true times are known."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamer.base.events import Marker
from streamer.edges.timebase.base import TimeBase
from tests.edges.timebase.world import World, play

UNIX = 1.7e9
SIZES = st.sampled_from([0.03, 0.1, 0.7, 2, 30, 3600, UNIX]).flatmap(
    lambda size: st.sampled_from([size, -size])
)


def faults(sizes, earliest=0.0):
    return st.lists(st.tuples(st.floats(earliest, 25), sizes), max_size=3)


@st.composite
def mendable_worlds(draw):
    """Any mix of the faults that arrival times can tell apart, a second or more from each other."""
    moments = iter(draw(st.permutations([3, 8, 13, 18, 23])))

    def some(sizes, most):
        return [
            (next(moments) + draw(st.floats(0, 0.9)), s)
            for s in draw(st.lists(sizes, max_size=most))
        ]

    return World(
        seconds=30,
        sfreq=draw(st.sampled_from([100, 128, 250])),
        chunk=draw(st.sampled_from([8, 12, 16])),
        # Stamps that are late by a second or less are believed, and by under a minute, at first.
        offset_s=draw(st.sampled_from([0, 0.05, 0.7, 20, UNIX, -100, -4999])),
        drift=draw(st.floats(-0.004, 0.004)),
        glitches=some(SIZES | st.just(np.nan), 2),
        steps=some(SIZES, 1),
        holes=some(st.floats(0.05, 3), 1),
        returns=some(SIZES | st.sampled_from([0, -3]), 1),
        repeat_from_s=draw(st.sampled_from([0, 12, np.inf])),
        markers_on_eeg_clock=draw(st.booleans()),
        seed=draw(st.integers(0, 99)),
    )


@settings(max_examples=30)
@given(mendable_worlds())
@pytest.mark.slow
def test_a_marker_stays_within_20_ms_of_its_sample(world):
    outcome = play(world)
    assert len(outcome.markers) > 40
    assert outcome.marker_errors().max() < 0.02
    assert (np.diff(outcome.ours) > 0).all()
    assert (outcome.ours <= outcome.arrivals).all()


@settings(max_examples=40)
@given(
    st.builds(
        World,
        seconds=st.just(30),
        chunk=st.sampled_from([8, 50, 250]),
        offset_s=SIZES | st.just(0),
        drift=st.floats(-0.1, 0.1),
        age_s=st.floats(0, 1000),
        transport_s=st.floats(0, 2),
        jitter_s=st.floats(0, 0.1),
        speed=st.sampled_from([0.5, 1, 1, 12]),
        glitches=faults(SIZES | st.sampled_from([np.nan, np.inf])),
        steps=faults(SIZES),
        holes=faults(st.floats(0, 3)),
        freezes=faults(st.floats(0, 6)),
        returns=faults(SIZES),
        repeat_from_s=st.floats(0, 60),
        markers_on_eeg_clock=st.booleans(),
        marker_offset_s=SIZES | st.just(0),
        mode=st.sampled_from(["auto", "arrival"]),
    )
)
@pytest.mark.slow
def test_whatever_happens_times_rise_and_never_pass_their_arrival(world):
    outcome = play(world)
    assert (np.diff(outcome.signal) > 0).all()
    assert (np.diff(outcome.ours) > 0).all()
    assert (outcome.ours <= outcome.arrivals).all()
    assert all(marker.ours.t <= released for _, marker, released in outcome.markers)


@pytest.mark.parametrize(
    "fault",
    [
        {},
        {"transport_s": 0.3},
        {"freezes": [(10, 10)]},
        {"holes": [(5, 0.1), (10, 2)], "returns": [(20, 0)]},
        {"offset_s": -40, "speed": 1000},
    ],
)
def test_honest_stamps_are_kept_exactly(fault):
    outcome = play(World(**fault))
    np.testing.assert_array_equal(outcome.ours, outcome.stamps)


@pytest.mark.parametrize("size", [2, -2, 0.1, UNIX])
@pytest.mark.parametrize("kind", ["glitches", "steps"])
def test_a_jump_of_the_stamps_is_no_gap_and_moves_nothing(kind, size):
    outcome = play(World(transport_s=0.03, **{kind: [(10, size)]}))
    assert outcome.gaps == 0
    assert np.abs(outcome.ours - outcome.true).max() < 0.001


@pytest.mark.parametrize("drift", [1e-4, -1e-4, 4e-3, -4e-3])
@pytest.mark.parametrize("shared", [False, True])
@pytest.mark.slow
def test_drift_is_followed_for_minutes_and_through_a_freeze(drift, shared, caplog):
    world = World(
        300, chunk=25, drift=drift, transport_s=0.03, marker_delay_s=0.04, freezes=[(100, 5)],
        markers_on_eeg_clock=shared,
    )  # fmt: skip
    assert play(world).marker_errors().max() < 0.02
    assert "away from the LSL clock" in caplog.text


def test_what_a_clock_drifted_before_we_met_it_is_worked_off_too():
    errors = play(World(60, drift=0.002, age_s=100)).marker_errors()
    assert errors[0] > 0.15
    assert errors[-40:].max() < 0.02


@pytest.mark.parametrize("late_s", [1.5, 20])
def test_stamps_that_stay_late_are_mapped(late_s):
    assert play(World(offset_s=-late_s)).marker_errors()[-60:].max() < 0.02


def test_a_counter_that_ignores_lost_samples_is_caught_up_with():
    errors = play(World(holes=[(10, 2)], steps=[(11, -2.016)])).marker_errors()
    assert errors[-40:].max() < 0.02


@pytest.mark.parametrize("offset_s", [0.7, UNIX, -4000])
def test_markers_on_a_third_clock_are_mapped_by_arrival(offset_s):
    assert play(World(marker_offset_s=offset_s)).marker_errors().max() < 0.02


def test_markers_that_are_sent_late_keep_their_stamps():
    assert play(World(marker_delay_s=3)).marker_errors().max() < 1e-9


def test_a_replay_at_speed_keeps_its_spacing_holes_and_markers_in_signal_time():
    outcome = play(World(speed=12, holes=[(10, 2)], markers_on_eeg_clock=True))
    np.testing.assert_allclose(np.diff(outcome.signal), np.diff(outcome.stamps), atol=1e-9)
    assert outcome.marker_errors().max() < 1e-9


def test_mode_lsl_keeps_even_stamps_from_the_future():
    outcome = play(World(offset_s=30, mode="lsl", markers_on_eeg_clock=True))
    np.testing.assert_array_equal(outcome.ours, outcome.stamps)
    assert outcome.marker_errors().max() < 1e-9


def test_repeats_are_counted(caplog):
    outcome = play(World(seconds=8, chunk=1, repeat_from_s=4))
    assert outcome.timebase.repeats == 1000
    outcome.timebase.add_markers("cues", [Marker(5007, "a"), Marker(5007, "b")] * 2, 5007)
    assert [m.ours.text for m in outcome.timebase.due_markers()] == ["a", "b"]
    assert caplog.text.count("twice") == 2


@pytest.mark.parametrize(
    ("values", "kept"), [(np.zeros((10, 4)), 20), (np.arange(40).reshape(10, 4), 10)]
)
def test_a_flat_signal_with_one_stamp_a_chunk_is_no_repeat(values, kept):
    timebase = TimeBase("auto", 0.25)
    timebase.connect("amp", 250)
    placed = [timebase.place(np.full(10, 7.0), values, np.full(10, t))[0] for t in (7.01, 7.05)]
    assert np.sum(placed) == kept


@given(
    st.lists(st.tuples(st.floats(0, 0.5), SIZES | st.sampled_from([0, 0, 0, np.nan])), max_size=40),
    SIZES,
)
def test_gaze_and_pages_never_go_back_or_pass_their_arrival(events, offset_s):
    clock, arrival, last = TimeBase.event_clock(), 100.0, -np.inf
    for wait_s, error_s in events:
        arrival += wait_s
        first, second = clock(arrival + offset_s + np.array([-0.01, error_s]), arrival)
        assert last <= first <= second <= arrival
        last = second


@pytest.mark.parametrize("late_s", [0.5, 5, 59, -0.7, -UNIX])
@pytest.mark.parametrize("from_s", [0, 3])
def test_late_gaze_is_mapped(late_s, from_s):
    clock, true = TimeBase.event_clock(), 100 + np.arange(600).reshape(-1, 3) / 60
    times = [clock(t - late_s * (t[0] >= 100 + from_s), t[-1] + 0.002) for t in true]
    assert np.abs(times - true).max() < 0.02


def test_a_page_that_is_held_up_keeps_the_time_of_its_press():
    clock = TimeBase.event_clock()
    clock(np.array([1.0]), 101.0)
    assert clock(np.array([1.5]), 101.9) == pytest.approx([101.5], abs=0.01)

"""The timestamp faults of docs/inputs.md."""

from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from streamer.edges.sources.rates import RateWatch, measure_rate, seconds_per_stamp
from streamer.edges.timebase.glitches import without_glitches
from streamer.edges.timebase.timeline import Timeline

EVEN = 500 + np.arange(9000) / 300


def bunched(times, size=9):
    return np.repeat(times[size - 1 :: size], size) - 1e-5 * np.tile(
        np.arange(size)[::-1], len(times) // size
    )


def jittered(times, size=10):
    return times + np.repeat(
        np.random.default_rng(0).uniform(-0.015, 0.015, len(times) // size), size
    )


def test_even_stamps_are_kept_exactly_and_so_are_holes():
    stamps = EVEN + 0.1 * (EVEN > 510) + 2 * (EVEN > 520)
    np.testing.assert_array_equal(Timeline(300, 0.25)(stamps), stamps)


@pytest.mark.parametrize(
    "spoil", [bunched, jittered, lambda t: np.round(t, 2), lambda t: np.repeat(t[::30], 30)]
)
def test_noisy_stamps_rise_with_no_false_gap(spoil):
    times = Timeline(300, 0.25)(spoil(EVEN))
    assert 0 < np.diff(times).min() <= np.diff(times).max() < 0.1
    assert np.abs(times - EVEN).max() < 0.11


def test_bunches_come_out_evenly_spaced():
    steps = np.diff(Timeline(300, 0.25)(bunched(EVEN)))[600:]
    np.testing.assert_allclose(steps, 1 / 300, rtol=0.1)


def test_a_hole_in_noisy_stamps_keeps_what_follows_aligned():
    true = EVEN + 2 * (np.arange(9000) >= 4500)
    times = Timeline(300, 0.25)(jittered(true))
    assert np.flatnonzero(np.diff(times) > 0.25).tolist() == [4499]
    assert np.abs(times - true).max() < 0.02


def test_a_clock_reset_becomes_a_gap():
    steps = np.diff(Timeline(300, 0.25)(np.concatenate([EVEN, EVEN - 400])))
    assert steps.min() > 0
    assert (steps > 0.25).sum() == 1


@given(
    st.lists(
        st.floats(-1e4, 1e4) | st.sampled_from([np.nan, np.inf]) | st.floats(0, 0.02), max_size=60
    ),
    st.lists(st.integers(0, 60), max_size=8),
)
def test_any_stamps_come_out_rising_in_any_chunks(stamps, cuts):
    stamps, timeline = np.array(stamps), Timeline(250, 0.25)
    parts = [timeline(stamps[a:b]) for a, b in pairwise([0, *sorted(cuts), 60])]
    whole = Timeline(250, 0.25)(stamps)
    assert np.isfinite(whole).all()
    assert (np.diff(whole) > 0).all()
    np.testing.assert_array_equal(np.concatenate(parts), whole)


@pytest.mark.parametrize("factor", [1, 1e3, 1e6, 1e9])
@pytest.mark.parametrize("declared", [300, None])
def test_the_stamps_unit_is_found(factor, declared):
    assert seconds_per_stamp(bunched(EVEN) * factor, declared, "auto") == pytest.approx(1 / factor)


@pytest.mark.parametrize(("true", "stated"), [(256.4, 256), (250.3, 250), (110, 110)])
def test_a_rate_is_measured(true, stated):
    assert measure_rate(jittered(np.arange(1280) / true)) == pytest.approx(stated, rel=0.004)


@pytest.mark.parametrize(
    ("delivered", "hole_s", "wrong"), [(110, 0, True), (201, 0, False), (200, 3, False)]
)
def test_a_wrong_rate_is_noticed_but_a_hole_is_not_one(delivered, hole_s, wrong):
    watch = RateWatch(200, 0.25)
    for i in range(60):
        watch.add(10 * i / delivered + hole_s * (i > 30), 10)
    assert watch.wrong_rate == (pytest.approx(delivered) if wrong else None)


def test_a_files_glitches_are_mended_and_its_holes_are_not():
    true = EVEN + 2 * (EVEN > 520)
    stamps = true.copy()
    stamps[[100, 200, 201]] += [2, -50, -50]
    np.testing.assert_allclose(without_glitches(stamps, 300, 0.25), true, atol=1e-9, rtol=0)

"""On simulated scores: smooth noise, with a peak after each movement."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import ndimage

from streamer import Marker
from streamer.paradigms.click.tally import Movements, Trace, operating_curve, tally
from streamer.paradigms.click.threshold import as_if_idle, over_threshold

STEP_S = 0.125


def scores(minutes, seed, every_s=None, rebound=0.0):
    times = np.arange(0, 60 * minutes, STEP_S)
    noise = ndimage.gaussian_filter1d(np.random.default_rng(seed).normal(size=len(times)), 1.5)
    onsets = np.arange(5, times[-1] - 5, every_s) if every_s else []
    moves = Movements.from_markers([Marker(t, "move") for t in onsets])
    signal = 1.6 * moves.following(times, 0, 0.6) - rebound * moves.following(times, 1.1, 4)
    return Trace(times, noise / noise.std() + signal, np.ones(len(times), bool), moves)


def trained_on(trace):
    curve = operating_curve(as_if_idle([trace], STEP_S), STEP_S)
    return SimpleNamespace(
        arrays={"curve": curve}, parameters={"step_s": STEP_S, "follows_idle": True}
    )


@pytest.fixture(scope="module")
def model():
    return trained_on(scores(20, 0, every_s=8))


def clicked(trace, model):
    return tally([over_threshold(trace, model, 2)], 0, STEP_S)


def test_a_gate_that_is_mostly_shut_buys_hits_at_the_same_false_clicks(model):
    trace = scores(60, 1, every_s=20)
    gate = trace.movements.following(trace.times, -0.5, 1) | (trace.times % 6 < 1.2)
    free, gated = clicked(trace, model), clicked(trace._replace(gate=gate), model)
    assert 1 < free.false_per_min < 2.3
    assert 1 < gated.false_per_min < 2.3
    assert gated.hit_rate > 1.3 * free.hit_rate


def test_a_gate_that_was_long_shut_does_not_open_on_a_burst(model):
    trace = scores(60, 2)
    assert clicked(trace._replace(gate=trace.times % 300 > 290), model).false_per_min < 1


@pytest.mark.parametrize("level", [-1.0, 1.0, 4.0])
def test_the_threshold_follows_the_idle_level(model, level):
    trace = scores(30, 3)
    followed = over_threshold(trace._replace(scores=trace.scores + level), model, 2)
    assert 1 < tally([followed.between(120, np.inf)], 0, STEP_S).false_per_min < 2.6


def test_a_rebound_between_the_training_movements_does_not_flatter_it():
    assert (
        clicked(scores(30, 4), trained_on(scores(20, 5, every_s=5, rebound=1))).false_per_min < 2.3
    )


def test_blocked_time_is_not_rest_and_a_shut_gate_is():
    trace = scores(2, 0)
    assert tally([trace._replace(allowed=trace.times < 30)], 9, STEP_S).rest_minutes == 0.5
    assert tally([trace._replace(gate=trace.times < 30)], 9, STEP_S).rest_minutes == 2

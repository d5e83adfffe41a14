"""On simulated scores: smooth noise, with a peak after each movement."""

import numpy as np
import pytest
from scipy import ndimage

from streamer import Marker
from streamer.offline.click.calibration import calibrate
from streamer.offline.click.replaying import over_threshold
from streamer.offline.click.tally import Movements, Trace, tally

STEP_S = 0.125


def scores(minutes, seed, every_s=None, rebound=0.0, idle_share=0.0):
    times = np.arange(0, 60 * minutes, STEP_S)
    noise = ndimage.gaussian_filter1d(np.random.default_rng(seed).normal(size=len(times)), 1.5)
    onsets = np.arange(5, (1 - idle_share) * times[-1] - 5, every_s) if every_s else []
    moves = Movements.from_markers([Marker(t, "move") for t in onsets])
    signal = 1.6 * moves.following(times, 0, 0.6) - rebound * moves.following(times, 1.1, 4)
    return Trace(times, noise / noise.std() + signal, np.ones(len(times), bool), moves)


def lesson(minutes, seed, every_s=8, rebound=0.0):
    return scores(minutes, seed, every_s, rebound, idle_share=0.25)


def trained_on(trace):
    return calibrate([trace], STEP_S)


@pytest.fixture(scope="module")
def model():
    return trained_on(lesson(20, 0))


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


@pytest.mark.parametrize("factor", [0.7, 1.5, 3.0])
def test_the_threshold_follows_the_spread(model, factor):
    trace = scores(30, 3)
    followed = over_threshold(trace._replace(scores=factor * trace.scores), model, 2)
    assert 1 < tally([followed.between(120, np.inf)], 0, STEP_S).false_per_min < 3


def test_scores_that_were_flat_do_not_return_with_a_burst(model):
    trace = scores(4, 3)
    followed = over_threshold(trace._replace(scores=trace.scores * (trace.times > 180)), model, 2)
    assert tally([followed], 0, STEP_S).false_clicks < 12


def test_the_shortest_lesson_sets_the_rate_for_an_idle_person():
    idle = scores(30, 99)
    rates = [clicked(idle, trained_on(lesson(4, s))).false_per_min for s in range(12)]
    assert min(rates) > 1
    assert np.median(rates) < 2.5
    assert max(rates) < 4.5


def test_movements_that_stand_clear_get_fewer_false_clicks_than_allowed():
    def clear(seed):
        trace = scores(10, seed, every_s=10)
        return trace._replace(
            scores=trace.scores + 6 * trace.movements.following(trace.times, 0, 0.6)
        )

    calibration = trained_on(clear(6))
    assert clicked(clear(7), calibration).hit_rate > 0.95
    assert clicked(scores(30, 8), calibration).false_per_min < 0.5


def test_a_rebound_between_the_training_movements_does_not_flatter_it():
    assert (
        clicked(scores(30, 4), trained_on(lesson(20, 5, every_s=5, rebound=1))).false_per_min < 2.3
    )


def test_blocked_time_is_not_rest_and_a_shut_gate_is():
    trace = scores(2, 0)
    assert tally([trace._replace(allowed=trace.times < 30)], 9, STEP_S).rest_minutes == 0.5
    assert tally([trace._replace(gate=trace.times < 30)], 9, STEP_S).rest_minutes == 2

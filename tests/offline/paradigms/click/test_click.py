from dataclasses import replace

import numpy as np
import pytest

from simulators.amplifier import Amplifier, Habits
from streamer import Marker, Model, Pipeline, Settings, StreamerError
from streamer.core.click.bipolar import NO_PARTNER, choose_pairs
from streamer.core.click.switch import Switch
from streamer.demo.recordings import simulate_recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.click.tally import Movements, Trace, tally
from streamer.offline.click.training import describe, train_click
from streamer.offline.learning.stepwise import stepwise_path
from tests.signals import LABELS, eeg, truth

MOVING = Habits(moves=9)


def clicks(model, samples, labels=LABELS, times=None, **settings):
    settings |= {} if model.recipe == "paper" else {"method": "none"}  # which only that one reads
    result = Pipeline(Settings(**settings), labels, 250, model=model).process(samples, times)
    return np.array([decision.t for decision in result.decisions if decision.click])


def score(found, onsets):
    near = (found[:, None] - onsets >= -0.5) & (found[:, None] - onsets <= 1)
    return near.any(axis=0).mean(), int((~near.any(axis=1)).sum())


@pytest.fixture(scope="module")
def model(click_model):
    return Model.load(click_model)


@pytest.mark.parametrize(("recipe", "least"), [("default", 0.7), ("paper", 0.4)])
@pytest.mark.slow
def test_each_recipe_earns_its_clicks_on_a_new_recording(recipe, least, model):
    if recipe == "paper":
        recording = simulate_recording(Amplifier(1, habits=Habits(moves=11)), 240)
        model = train_click([recording], PipelineSpec(Settings()), recipe="paper")
    hit_rate, false = score(clicks(model, eeg(120, 2, habits=MOVING)), truth(120, 2, MOVING))
    assert model.report["better_than_chance"]
    assert hit_rate >= least  # chance is 0.05
    assert false <= 8


@pytest.mark.slow
def test_markers_unrelated_to_the_eeg_are_reported_as_chance():
    recording = simulate_recording(Amplifier(3, 4, 128, Habits(moves=0)), 200)
    markers = [Marker(t, "move") for t in np.arange(5.0, 195, 6)]
    model = train_click([replace(recording, markers=markers)], PipelineSpec(Settings()))
    assert "no better than chance" in describe(model.report)


@pytest.mark.parametrize("recipe", ["default", "paper"])
@pytest.mark.slow
def test_a_small_headset_with_a_dead_channel_trains_and_clicks(recipe):
    recording = simulate_recording(Amplifier(3, 2, 100, Habits(moves=11)), 90)
    recording.samples[:, 1] = np.nan
    model = train_click([recording], PipelineSpec(Settings()), recipe=recipe)
    decisions = Pipeline(None, LABELS[:2], 100, model=model).process(recording.samples).decisions
    assert np.isfinite([d.score for d in decisions]).all()
    assert not any(d.blocked for d in decisions)


@pytest.fixture(scope="module")
def idle_clicks(model):
    """With a low threshold, so that there are enough to compare."""
    return len(clicks(model, eeg(150, 4), false_clicks_per_min=10))


@pytest.mark.slow
def test_blinks_and_clenches_are_not_clicks(model, idle_clicks):
    noisy = eeg(150, 4, habits=Habits(0, blinks=20, saccades=0, muscle=10, pops=0))
    assert len(clicks(model, noisy, false_clicks_per_min=10)) <= 1.5 * idle_clicks


@pytest.mark.slow
def test_the_false_click_rate_holds_when_the_gain_changes(model, idle_clicks):
    assert len(clicks(model, 2.5 * eeg(150, 4), false_clicks_per_min=10)) <= 1.5 * idle_clicks


def test_channels_are_matched_by_name(model):
    samples, labels = eeg(40, 2, habits=MOVING), [f"EEG {label.upper()}-Ref" for label in LABELS]
    expected = clicks(model, samples)
    assert len(expected)
    np.testing.assert_array_equal(clicks(model, samples[:, ::-1] + 700_000, labels[::-1]), expected)
    with pytest.raises(StreamerError, match="needs C4"):
        clicks(model, samples[:, :-1], labels[:-1])


@pytest.mark.slow
def test_a_finer_overlap_or_any_cleaner_gives_the_same_clicks(model):
    samples = eeg(40, 2, habits=MOVING)
    cleaned = Pipeline(None, LABELS, 250, model=model).process(samples).decisions
    np.testing.assert_array_equal([d.t for d in cleaned if d.click], clicks(model, samples))
    np.testing.assert_array_equal(clicks(model, samples, overlap=0.9375), clicks(model, samples))
    with pytest.raises(StreamerError, match="overlap"):
        clicks(model, samples, overlap=0.8)


@pytest.mark.parametrize("fault", ["gap", "lost packet", "flat"])
def test_no_click_comes_from_a_spoilt_window(model, fault):
    samples, times = eeg(40, 2, habits=MOVING), np.arange(10_000) / 250
    first = clicks(model, samples)[0]
    at = round(250 * first) - 40
    if fault == "gap":
        times[:at] -= 2
    else:
        samples[at : at + (70 if fault == "flat" else 12), 3] = 0 if fault == "flat" else np.nan
    assert not (np.abs(clicks(model, samples, times=times) - first - 0.3) < 0.45).any()


def test_sensitivity_moves_the_threshold(model):
    pipeline, thresholds = Pipeline(None, LABELS, 250, model=model), []
    for rate in (0.5, 20):
        pipeline.retune(false_clicks_per_min=rate)
        thresholds.append(pipeline.process(eeg(2)).decisions[-1].threshold)
    assert thresholds[0] > thresholds[1]


def pressed(scores, allowed=None):
    switch = Switch(step_s=0.125)
    return np.flatnonzero(list(map(switch.step, scores, allowed or [True] * len(scores)))).tolist()


def test_the_debounce_lasts_eight_decisions():
    assert pressed([1, 0] + [1] * 10) == [0, 9]


def test_a_stuck_score_clicks_once():
    assert pressed([1] * 40) == [0]


def test_a_suppressed_activation_does_not_start_the_debounce():
    assert pressed([1, 1, 1], [False, False, True]) == [2]


def test_the_tally_follows_the_papers_window():
    times, scores = np.arange(480) / 8, np.zeros(480)
    scores[[8 * 10 - 4, 8 * 21 + 1, 8 * 40]] = 1
    movements = Movements.from_markers([Marker(10, "move"), Marker(20, "move")])
    result = tally([Trace(times, scores, times >= 0, movements)], 0.5, 0.125)
    assert (result.delays_s, result.false_clicks) == ([-0.5], 2)
    assert result.rest_minutes == pytest.approx(57 / 60, abs=0.01)


def test_the_papers_montage_gets_the_papers_pairs():
    pairs = {frozenset((LABELS[a], LABELS[b])) for a, b in choose_pairs(LABELS)}
    assert len(pairs) == 30
    assert {
        frozenset(p) for p in (("C3", "C4"), ("Fz", "FCz"), ("FC1", "FC4"), ("FC2", "C2"))
    } <= pairs
    assert choose_pairs(["TP9", "AF7"]).tolist() == [[0, 1], [0, NO_PARTNER], [1, NO_PARTNER]]


def test_stepwise_selection_finds_the_informative_features():
    rng = np.random.default_rng(0)
    positive, features = rng.random(600) < 0.5, rng.normal(size=(600, 40))
    features[:, [5, 17]] += positive[:, None]
    features[:, 30] = features[:, 5]
    *_, chosen = stepwise_path(features, positive, 10, p_enter=0.001, p_remove=0.01)
    assert set(chosen) in ({5, 17}, {30, 17})

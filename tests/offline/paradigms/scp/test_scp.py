from dataclasses import replace

import numpy as np
import pytest

from streamer.base.errors import StreamerError
from streamer.edges.spec import PipelineSpec
from streamer.offline.scp.recipes import RECIPES
from streamer.offline.scp.training import collect, describe, train_scp
from tests.offline.paradigms.helpers import PLAIN, SFREQ, decode, keep, reworded, shifter


@pytest.mark.slow
def test_a_new_sitting_is_decoded_despite_other_electrode_offsets(scp_model):
    recording, truth = shifter(3, 30)
    labels = [trial.label for trial in decode(recording, scp_model)]
    assert np.mean(np.array(labels) == truth) >= 0.75


def test_trials_at_the_very_start_and_end_are_decoded(scp_model, free_shifts):
    tight = keep(free_shifts, free_shifts.times >= 1)
    events = decode(tight, scp_model)
    assert (events[0].t, len(events)) == (tight.times[0], 6)
    assert len(decode(keep(tight, slice(-1)), scp_model)) == 5


def test_a_label_starts_a_trial_and_tells_nothing(scp_model, free_shifts):
    for texts in (["up"], ["down"], ["trial", "up"]):
        marked = reworded(free_shifts, lambda text, texts=texts: texts * (text == "trial"))
        assert decode(marked, scp_model) == decode(free_shifts, scp_model)


@pytest.mark.parametrize("method", ["none", "spectral-subtraction", "wavelet-shrinkage"])
def test_each_trial_is_denoised_alone_and_keeps_its_level(method, cued_shifts):
    short = keep(cued_shifts, cued_shifts.times < 100)
    trials = collect([short], PipelineSpec(PLAIN.settings.updated(method=method)), (), None)
    raw = short.samples[round(SFREQ) :][: round(3.5 * SFREQ)].T
    assert trials.epochs[0].mean(axis=1) == pytest.approx(raw.mean(axis=1), abs=0.2)
    assert np.allclose(trials.epochs[0], raw) == (method == "none")


@pytest.mark.parametrize(
    ("recipe", "n_features"), [("kernel", 165), ("paper", 17), ("paper-23", 23)]
)
def test_every_recipe_tells_three_levels_apart(recipe, n_features, cued_shifts):
    """Trials that an amplifier has baselined, where the level itself is the signal."""
    rng, classes = np.random.default_rng(0), np.arange(60) % 3
    recording = keep(cued_shifts, cued_shifts.times < 61)
    samples = rng.normal(0, 5, recording.samples.shape)
    samples[: 60 * 128] += np.repeat(20.0 * classes, 128)[:, None]
    cue = recording.markers[0]
    markers = [replace(cue, t=float(i), text="abc"[c], duration=1.0) for i, c in enumerate(classes)]
    recording = replace(recording, samples=samples, markers=markers)
    model = train_scp([recording], PLAIN, ("a", "b", "c"), recipe)
    assert (model.parameters["epoch_s"], len(model.arrays["columns"])) == (1.0, n_features)
    assert model.report["accuracy"] > 0.6
    assert [trial.label for trial in decode(recording, model)] == [m.text for m in markers]


def test_meaningless_labels_are_called_chance(cued_shifts):
    rng = np.random.default_rng(0)
    shuffled = reworded(
        cued_shifts, lambda text: [rng.choice(["a", "b"]).item()] * (text in ("up", "down"))
    )
    assert "no better than chance" in describe(train_scp([shuffled], PLAIN).report)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"events": ("up",)}, r"only one is named\. Markers found: .*'down' \(25\)"),
        ({"events": ("up", "left")}, "'left' has 0. Markers found"),
        ({"recipe": "best"}, f"Choose from {next(iter(RECIPES))}"),
        ({"duration_s": 0.0}, "--duration"),
        ({"duration_s": 8.0}, "overlap"),
    ],
)
def test_bad_options_are_explained(cued_shifts, options, message):
    with pytest.raises(StreamerError, match=message):
        train_scp([cued_shifts], PLAIN, **options)


def test_no_markers_and_too_few_trials_are_explained(cued_shifts):
    with pytest.raises(StreamerError, match="no markers at all"):
        train_scp([replace(cued_shifts, markers=[])], PLAIN)
    with pytest.raises(StreamerError, match=r"has 2\. Markers found: .*'up' \(2\)"):
        train_scp(
            [replace(cued_shifts, markers=[m for m in cued_shifts.markers if m.t < 20])], PLAIN
        )

from dataclasses import replace

import numpy as np
import pytest

from streamer.base.errors import StreamerError
from streamer.base.events import Flash, Letter
from streamer.core.p300.board import Board, parse_matrix
from streamer.edges.spec import PipelineSpec
from streamer.offline.p300.flashes import find_flashes
from streamer.offline.p300.recipes import RECIPES
from streamer.offline.p300.tally import bits_per_choice
from streamer.offline.p300.training import collect, describe, train_p300
from streamer.offline.playback import play
from tests.offline.paradigms.helpers import (
    MATRIX,
    PLAIN,
    decode,
    decode_live,
    keep,
    pipeline_for,
    reworded,
    speller,
    typed,
    with_gap,
    with_samples,
)

BOARD = Board.matrix(MATRIX)


def in_openvibe_codes(text):
    """With columns from Label_07, and a target cue that reuses the labels."""
    if not text.startswith("flash"):
        return {"start": ["32777", "33025", "33031", "32778", "32773"], "stop": ["32774"]}.get(
            text, []
        )
    _, code, *label = text.split("/")
    attended = [{"target": "33285", "nontarget": "33286"}[word] for word in label]
    return [*attended, str(33024 + int(code) + 4 * (int(code) > 2)), "32779", "32780"]


@pytest.mark.parametrize("recipe", RECIPES)
def test_every_recipe_spells_a_new_sitting(recipe, copy_spelling, free_spelling):
    model = train_p300([copy_spelling], PLAIN, recipe=recipe, board=BOARD)
    assert model.report["better_than_chance"]
    assert typed(decode(free_spelling, model)) == "FED"


@pytest.mark.parametrize("method", ["spectral-subtraction", "wavelet-shrinkage", "aswtd"])
@pytest.mark.slow
def test_training_sees_what_the_decoder_sees(method, copy_spelling):
    """A score's linear part, worked out from training's waveforms, is the decoder's score."""
    short = keep(copy_spelling, copy_spelling.times < 25.5)
    spec = PipelineSpec(PLAIN.settings.updated(method=method, overlap=0.875))
    model = train_p300([short], spec, recipe="toeplitz", board=BOARD)
    waves = collect([short], spec, find_flashes([short]), 0.8).waves
    plain = collect([short], PLAIN, find_flashes([short]), 0.8).waves
    arrays = model.arrays
    expected = np.tensordot(np.clip(waves, *arrays["limits"]), arrays["weights"]) + arrays["bias"]
    assert [e.score for e in decode(short, model) if isinstance(e, Flash)] == pytest.approx(
        expected
    )
    assert not np.allclose(waves, plain)


def test_labels_do_not_reach_the_decoder(p300_model, free_spelling):
    lying = reworded(free_spelling, lambda text: [text.replace("flash/1", "flash/1/target")])
    assert decode(lying, p300_model) == decode(free_spelling, p300_model)


def test_openvibe_codes_train_and_spell(copy_spelling, free_spelling):
    model = train_p300([reworded(copy_spelling, in_openvibe_codes)], PLAIN, board=BOARD)
    events = decode(reworded(free_spelling, in_openvibe_codes), model)
    assert typed(events) == "FED"
    assert sum(isinstance(event, Flash) for event in events) == 150


def test_one_of_n_choices_are_found_from_the_labels():
    model = train_p300([speller(1, "WXYZWXYZ", True, ["WXYZ"])], PLAIN)
    assert model.parameters["classes"] == ["1", "2", "3", "4"]
    assert typed(decode(speller(2, "ZWY", False, ["WXYZ"]), model)) == "413"


def test_an_oddball_task_gives_scores_and_no_letters(copy_spelling):
    oddball = reworded(copy_spelling, lambda text: text.split("/")[2:])
    model = train_p300([oddball], PLAIN, events=("target", "nontarget"))
    assert model.report["auc"] > 0.8
    assert [type(event) for event in decode(oddball, model)] == [Flash] * 400


def test_early_stopping_gives_each_letter_once_and_sooner(p300_model, free_spelling):
    hasty = replace(p300_model, parameters=p300_model.parameters | {"stop_at": 0.95})
    early, late = (
        [event for event in decode(free_spelling, model) if isinstance(event, Letter)]
        for model in (hasty, p300_model)
    )
    assert typed(early) == "FED"
    assert all(a.t < b.t for a, b in zip(early, late, strict=True))


def test_pauses_part_letters_without_start_and_stop(p300_model):
    bare = reworded(speller(2, "FEDA"), lambda text: [text] * text.startswith("flash"))
    bare = replace(bare, markers=bare.markers[:150])
    assert typed(decode(bare, p300_model)) == "FED"
    assert typed(decode_live(bare, p300_model, 16, delay_s=4)) == "FED"


def test_a_letter_survives_a_short_gap_but_not_a_long_one(p300_model, free_spelling):
    assert typed(decode(with_gap(free_spelling, 11, 11.5), p300_model)) == "FED"
    assert typed(decode(with_gap(free_spelling, 9, 16), p300_model)) == "FD"


def test_finish_settles_a_letter_that_the_end_of_the_signal_cut_short(p300_model, free_spelling):
    stop = [marker.t for marker in free_spelling.markers if marker.text == "stop"][-1]
    cut = keep(free_spelling, free_spelling.times <= stop)
    pipeline = pipeline_for(cut, p300_model)
    events = [event for hop in play(cut, pipeline) for event in hop.events]
    assert typed(events) == "FED"


def test_flat_and_duplicate_channels_do_no_harm(copy_spelling, free_spelling):
    def spoilt(recording):
        recording = with_samples(recording, 0, 1e9, 0.0, channel=0)
        recording.samples[:, 1] = recording.samples[:, 2]
        return recording

    model = train_p300([spoilt(copy_spelling)], PLAIN, board=BOARD)
    assert typed(decode(spoilt(free_spelling), model)) == "FED"


def test_eeg_without_a_response_is_called_chance(copy_spelling):
    backwards = replace(copy_spelling, samples=copy_spelling.samples[::-1])
    assert "no better than chance" in describe(train_p300([backwards], PLAIN, board=BOARD).report)


@pytest.mark.parametrize("n_letters", [2, 8])
def test_folds_share_no_samples(copy_spelling, n_letters):
    flashes = find_flashes([keep(copy_spelling, copy_spelling.times < 8.375 * n_letters)])
    folds = list(flashes.folds(1.0))
    assert (sum(test for _, test in folds) == 1).all()
    assert all(abs(flashes.t[train, None] - flashes.t[test]).min() >= 1 for train, test in folds)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (lambda text: [], "no markers at all"),
        (lambda text: [text.replace("non", "")], r"400 and 0\. Markers found: .*'flash/1/target'"),
        (lambda text: ["/".join(text.split("/")[:2])], r"0 and 0\. Markers found: .*'flash/1'"),
        (lambda text: [text], "needs 12 flash codes.*--matrix"),
    ],
)
def test_unfit_markers_are_explained(copy_spelling, words, message):
    with pytest.raises(StreamerError, match=message):
        train_p300([reworded(copy_spelling, words)], PLAIN)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"recipe": "best"}, "Choose from blend"),
        ({"stop_at": 1.0}, "probability"),
        ({"duration_s": float("nan")}, "--duration"),
        ({"events": ("start",), "board": None}, "two markers"),
        ({"events": ("a", "b")}, "cannot spell"),
        ({"board": Board.choices("VWXYZ")}, "no single symbol"),
    ],
)
def test_bad_options_are_explained(copy_spelling, options, message):
    with pytest.raises(StreamerError, match=message):
        train_p300([copy_spelling], PLAIN, **{"board": BOARD} | options)


def test_too_little_usable_eeg_is_explained(copy_spelling):
    with pytest.raises(StreamerError, match=r"usable EEG.*--channels"):
        train_p300([with_samples(copy_spelling, 5, 1e9, np.nan, 0)], PLAIN, board=BOARD)


def test_matrices_are_read_by_rows_then_columns():
    board = Board.matrix(parse_matrix("YES,NO,HELP UP,DOWN,STOP"))
    assert board.symbols[board.lit_by({2, 3})] == "UP"
    assert parse_matrix("AB, CDE") == [["A", "B", ","], ["C", "D", "E"]]
    with pytest.raises(StreamerError, match="rows of one length"):
        Board.matrix(parse_matrix("ABC DE"))


def test_bit_rate_follows_wolpaw():
    bits = [bits_per_choice(*case) for case in [(1, 32), (0.9, 2), (0.25, 4), (0, 4)]]
    assert bits == pytest.approx([5, 0.531, 0, 0], abs=1e-3)

"""The stated confidence, the page's markers, and the speed to expect."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from streamer import Model
from streamer.aid.measuring.replay import MATRIX
from streamer.aid.speller.live import trained_separation
from streamer.base.events import Flash, PageMarker
from streamer.core.p300.evidence import Evidence
from streamer.offline.p300.training import train_p300
from tests.offline.paradigms.helpers import PLAIN, decode, reworded, typed
from tests.support import succeeds


def stops_on_another_day(separation):
    """Whether each stop was right, when the response is weaker and rows and columns are biased."""
    random, trained, outcomes = np.random.default_rng(0), 1.5, []
    for _ in range(250):
        evidence, wanted = Evidence(MATRIX, separation), random.integers(36)
        means = (
            random.normal(0.5, 0.2, 12) + random.uniform(0.1, 1) * trained * MATRIX.lit[:, wanted]
        )
        for flash in random.permuted(np.tile(np.arange(12), (15, 1)), axis=1).ravel():
            evidence.add(flash + 1, trained * (random.normal(means[flash], 1.2) - trained / 2))
            if evidence.is_sure(0.95):
                outcomes.append(evidence.best == wanted)
                break
    return outcomes


@pytest.mark.slow
def test_a_stated_confidence_holds_on_another_day():
    calibrated, naive = stops_on_another_day(1.5), stops_on_another_day(None)
    assert len(calibrated) > 40
    assert np.mean(naive) < 0.8 < 0.9 < np.mean(calibrated)


def test_the_pages_flashes_get_scores_and_no_letters(p300_model, free_spelling):
    markers = [PageMarker(m.t, m.text, ticket=i) for i, m in enumerate(free_spelling.markers)]
    usual = [e for e in decode(free_spelling, p300_model) if isinstance(e, Flash)]
    events = decode(replace(free_spelling, markers=markers), p300_model)
    assert [Flash(event.t, event.code, event.score) for event in events] == usual
    assert [markers[event.ticket].t for event in events] == [event.t for event in usual]


def test_the_pages_own_recording_trains_a_model(copy_spelling):
    ungrouped = reworded(
        copy_spelling, lambda text: [f"flash/0/{text.split('/')[2]}" if "/" in text else text]
    )
    model = train_p300([ungrouped], PLAIN)
    assert model.report["auc"] > 0.8
    assert {type(event) for event in decode(ungrouped, model)} == {Flash}


def test_codes_that_count_from_0_still_spell(copy_spelling, free_spelling):
    def from_0(text):
        return [re.sub(r"\d+", lambda code: str(int(code[0]) - 1), text)]

    recording = replace(reworded(copy_spelling, from_0), extras={"matrix": ["ABC", "DEF"]})
    assert typed(decode(reworded(free_spelling, from_0), train_p300([recording], PLAIN))) == "FED"


def test_a_released_model_can_drive_the_page(p300_model):
    released = Model.load(Path(__file__).parents[3] / "fixtures/v1/p300-v1.zip")
    assert "separation" not in released.parameters
    assert trained_separation(released) > 0.5
    older = replace(p300_model, parameters=p300_model.parameters | {"separation": None})
    assert trained_separation(older) == pytest.approx(trained_separation(p300_model), rel=0.2)


@pytest.mark.slow
def test_evaluate_gives_the_four_speeds(copy_spelling, saved, tmp_path):
    (tmp_path / "phrases").write_text("please open the window\nthank you\n")
    flags = "--paradigm", "p300", "--phrases", tmp_path / "phrases", "--set", "baseline_s=4"
    (figures,) = succeeds(
        "evaluate", saved(copy_spelling), *flags, "--json", "-o", tmp_path / "r"
    ).lines
    assert {mode: set(one) for mode, one in figures.items()} == {
        mode: {"cpm", "wrong"} for mode in ("fixed", "best_fixed", "stopping", "speller")
    }
    assert figures["fixed"]["cpm"] == pytest.approx(60 / (180 / 8 + 2.5), rel=0.05)
    assert figures["fixed"]["cpm"] < figures["stopping"]["cpm"] < figures["speller"]["cpm"]
    assert figures["best_fixed"]["cpm"] > 2 * figures["fixed"]["cpm"]

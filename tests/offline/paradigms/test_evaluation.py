import numpy as np
import pytest

from streamer.base.settings.config import Config
from streamer.edges.spec import PipelineSpec
from streamer.offline.evaluation.denoisers import DENOISERS, removed
from streamer.offline.evaluation.report import to_html
from streamer.offline.p300 import evaluation as p300
from streamer.offline.p300.speed import channel_order
from streamer.offline.scp import evaluation as scp
from tests.offline.paradigms.helpers import PLAIN, keep

FEW = PipelineSpec(PLAIN.settings.updated(channels="Fz,FCz,C3,Cz,C4"))


@pytest.mark.slow
def test_the_p300_report_has_the_papers_results(copy_spelling):
    # The usual high-pass gives the P300 an undershoot, which would compete for the Fisher peak.
    spec = PipelineSpec(FEW.settings.updated(highpass=0.1))
    sections = p300.evaluate([keep(copy_spelling, copy_spelling.times < 34)], spec, Config())
    by_title = {section.title: section for section in sections}
    areas, blocks = by_title["Single-flash AUC"], by_title["Block accuracy against repetitions"]
    assert areas.columns[1:] == tuple(DENOISERS)
    assert np.min([row[1:] for row in areas.rows]) > 0.6
    assert [row[1] for row in blocks.rows] == [4] * 4 + [5] * 4
    assert all(row[-1] > row[2] > 1 / 6 for row in blocks.rows)
    assert 0.25 < by_title["Fisher separability"].rows[0][3] < 0.45
    assert all(len(row) == len(s.columns) for s in sections for row in s.rows)
    assert to_html("P300", sections).count("<img") == 3


@pytest.mark.slow
def test_the_scp_report_has_the_papers_results(cued_shifts):
    accuracy, fisher, removal = scp.evaluate(
        [keep(cued_shifts, cued_shifts.times < 150)], FEW, Config()
    )
    assert [row[0] for row in accuracy.rows] == ["kernel", "paper", "paper-23"]
    assert min(accuracy.rows[0][1:]) > 0.6
    assert [row[0] for row in fisher.rows] == list(DENOISERS)
    subtraction, coiflet, _ = removal.rows
    assert subtraction[1] > 0
    assert subtraction[3] is None
    assert coiflet[3] < 0.01


def test_mse_and_mae_follow_the_papers_equations():
    mse, mae = removed(np.full((1, 2, 8), 3.0), np.ones((1, 2, 8)))
    assert (mse[0], mae[0]) == pytest.approx((4, (24**2 - 8**2) / 8))


def test_channels_are_added_from_the_midline_outwards():
    labels = ["X", "P3", "Fz", "Oz", "Cz", "Pz"]
    assert [labels[i] for i in channel_order(labels)] == ["Pz", "Cz", "Oz", "Fz", "P3", "X"]

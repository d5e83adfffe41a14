import re

import numpy as np
import pytest

from streamer.offline.evaluation import metrics
from streamer.offline.evaluation.report import Section, to_html
from tests.signals import eeg
from tests.support import refused, succeeds


def table(text, first_cell):
    line = next(line for line in text.splitlines() if line.startswith(f"{first_cell}  "))
    return [float(cell.replace(",", "")) for cell in line.removeprefix(first_cell).split()]


def test_metrics_on_known_errors():
    truth = eeg(2, n_channels=2).T
    assert metrics.mse(truth + 3, truth) == pytest.approx(9)
    assert metrics.spectral_distortion(truth / 2, truth, 250) == pytest.approx(1 / 16)
    assert metrics.spectral_mae(truth, truth, 250) == 0
    assert metrics.variability(np.array([[1, -1] * 50 + [3, -3] * 50]), 100) == (4, 2)


@pytest.mark.long
@pytest.mark.slow
def test_cleaning_clicks_and_dwell_are_reported(tmp_path):
    succeeds("simulate", "--typing", "--sfreq", 100, "--seconds", 80, "-o", tmp_path / "typing.fif")
    out = succeeds(
        "evaluate",
        tmp_path / "typing.fif",
        "--channels",
        "FC3,FC1,C3,C1",
        "-o",
        tmp_path / "r.html",
    ).out
    assert table(out, "none")[:4] == [0, 0, 0, 0]
    assert table(out, "aswtd")[1] > 3
    removed_uv, _, slow_kept, _, alpha_kept, *_ = table(out, "FC3")
    assert removed_uv > 1
    assert slow_kept < 0.9 < alpha_kept
    assert table(out, "Sensitivity, muscle")[0] > 0.8
    assert table(out, "Default recipe")[-1] > 0.5
    assert len(table(out, "Reject")) == len(table(out, "Ignore")) == 4
    by_dwell = np.array([table(out, f"{dwell_s} s") for dwell_s in (0, 0.25, 0.5, 0.75, 1)])
    hits, false_per_min, best_hits, thresholds = by_dwell.T
    assert (np.diff(thresholds) <= 0).all()  # the threshold follows the gate
    assert thresholds[-1] < 0.9 * thresholds[0]
    assert (hits[:3] > 0.8).all()
    assert (false_per_min <= 2).all()
    assert best_hits[-1] < best_hits[0]  # the typist often attempts within a second
    page = (tmp_path / "r.html").read_text("utf-8")
    assert page.count('src="data:image/png') == 4
    assert not re.search(r'(src|href)="(?!data:)', page)


@pytest.mark.slow
def test_without_markers_clicks_are_left_out_and_a_short_file_is_refused(tmp_path):
    for name, seconds in {"long": 25, "short": 5}.items():
        succeeds("simulate", "--channels", 1, "--seconds", seconds, "-o", tmp_path / f"{name}.csv")
    outcome = succeeds("evaluate", tmp_path / "long.csv", "-o", tmp_path / "r.html")
    assert "Leaving clicks out" in outcome.err
    assert "Warnings" in outcome.out
    assert "too short" in refused("evaluate", tmp_path / "short.csv", "-o", tmp_path / "s.html")


def test_outside_text_stays_text():
    assert "<script>" not in to_html(
        "<script>", [Section("<script>", "<script>", ["<script>"], [["<script>"]])]
    )

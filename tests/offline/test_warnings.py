"""The pipeline's warnings and repairs, in `clean` and `evaluate`."""

import csv
import json
import os
import re

import numpy as np
import pytest

from streamer.base.progress import no_progress
from streamer.base.settings.config import Config
from streamer.edges.recordings.reading import read_recording
from streamer.edges.spec import PipelineSpec
from streamer.offline.batch.plan import Job
from streamer.offline.batch.running import _digest
from streamer.offline.evaluation.report import to_html, to_json
from streamer.offline.evaluation.self_checks import warnings_section
from tests.signals import eeg
from tests.support import succeeds

FLAGS = ("--sfreq", 100, "--unit", "uV", "--method", "none", "--repair")


@pytest.fixture
def faulty(tmp_path):
    samples = eeg(24, n_channels=4, sfreq=100)
    samples[:, 0] += 30 * np.sin(2 * np.pi * 16.7 * np.arange(2400) / 100)
    samples[:, 3] = 0
    np.savetxt(tmp_path / "a.csv", samples, "%.3f", ",", header="C3,Fz,Pz,Cz", comments="")
    return tmp_path / "a.csv"


def test_clean_gives_each_once_with_its_share_of_the_time(faulty, tmp_path):
    said = succeeds("clean", faulty, tmp_path / "out", *FLAGS).err
    assert said.count("narrow line") == 1
    with (tmp_path / "out" / "streamer-summary.csv").open(encoding="utf-8-sig") as file:
        notes = next(csv.DictReader(file))["notes"]
    assert re.search(r"For [45]\d% of the time: A narrow line remains at 16\.\d Hz", notes)
    assert "Cz (100%)" in notes


def test_evaluate_reports_them(faulty):
    config = Config(sfreq=100, unit="uV", method="none", repair=True)
    section = warnings_section(
        [read_recording(faulty, config)], PipelineSpec.load(config), no_progress
    )
    report = json.loads(to_json([section]))
    assert [(w["kind"], round(w["share"], 1)) for w in report["warnings"]] == [("lines", 0.5)]
    assert report["repaired"] == {"Cz": 1}
    assert re.search("<li>.*narrow line.*<li>Repaired", to_html("", [section]))


def test_an_output_of_the_last_release_is_outdated_only_by_repair(tmp_path):
    job = Job(tmp_path / "a.edf", tmp_path / "b.edf")
    job.source.write_text("EEG")
    os.utime(job.source, (1e9, 1e9))
    assert _digest(job, Config()) == "928451a8aba7" != _digest(job, Config(repair=True))

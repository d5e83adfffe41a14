import csv
import shutil

import mne
import numpy as np
import pytest

from simulators.amplifier import Amplifier
from streamer.demo.recordings import simulate_recording
from streamer.edges.recordings.reading import read_recording
from streamer.edges.recordings.writing import write_recording
from streamer.offline.batch.plan import plan_jobs
from tests.support import cli, needs_module, refused, succeeds

QUICK = ("--method", "none")


@pytest.fixture
def study(tmp_path):
    recording = simulate_recording(Amplifier(0, 2, 128), 4)
    for name in ("a.edf", "day 2/=b.vhdr", "day 2/a.fif"):
        (tmp_path / "study" / name).parent.mkdir(parents=True, exist_ok=True)
        write_recording(recording, tmp_path / "study" / name)
    (tmp_path / "study" / "README.txt").write_text("A study.")
    return tmp_path / "study"


def summary(folder):
    with (folder / "streamer-summary.csv").open(encoding="utf-8-sig") as file:
        return {row["output"]: row for row in csv.DictReader(file)}


def test_a_bad_file_stops_no_other_and_a_rerun_skips_what_is_done(study):
    (study / "0.edf").write_text("not EEG")
    output = study / "clean"
    first = cli("clean", study, output, *QUICK)
    assert (first.code, first.out.count("cleaned")) == (2, 3)
    assert "Cannot read" in summary(output)["0.edf"]["notes"]
    assert summary(output)["day 2/=b.vhdr"]["seconds"] == "4.000"

    shutil.copy(study / "a.edf", study / "0.edf")
    written = (output / "a.edf").stat().st_mtime_ns
    second = succeeds("clean", study, output, *QUICK)
    assert (second.out.count("cleaned"), second.out.count("skipped")) == (1, 3)
    assert [row["status"] for row in summary(output).values()] == ["cleaned"] * 4

    assert cli("clean", study, output, *QUICK, "--highpass", 2).err.count("other settings") == 4
    assert (output / "a.edf").stat().st_mtime_ns == written
    assert succeeds("clean", study, output, *QUICK, "--overwrite").out.count("cleaned") == 4


def test_namesakes_are_told_apart_and_no_recording_is_replaced(study, tmp_path):
    files = study / "a.edf", study / "day 2" / "a.fif"
    succeeds("clean", *files, tmp_path / "out", "--format", "csv", *QUICK)
    assert list(summary(tmp_path / "out")) == ["a_edf.csv", "a_fif.csv"]
    assert "no folder" in refused("clean", *files, study / "day 2" / "=b.vhdr", "--overwrite")
    assert "would replace" in refused("clean", *files, study, "--overwrite")
    assert "another folder" in refused("clean", study, study, "--overwrite")
    (tmp_path / "empty").mkdir()
    assert "no recordings" in refused("clean", tmp_path / "empty", tmp_path / "out")


def test_a_bids_tree_keeps_its_layout_and_its_events(study, tmp_path):
    root, events = tmp_path / "bids", "onset\tduration\ttrial_type\tvalue\n"
    names = [f"sub-{n}/eeg/sub-{n}_task-go_eeg.edf" for n in (1, 2)]
    for name in (*names, f"derivatives/{names[0]}"):
        (root / name).parent.mkdir(parents=True)
        shutil.copy(study / "a.edf", root / name)
    (root / "dataset_description.json").write_text("{}")
    (root / "participants.tsv").write_text("participant_id\nsub-1\nsub-2\n")
    (root / "task-go_events.tsv").write_text(events + "2\tn/a\tn/a\t7\n")
    (root / "sub-1/eeg/sub-1_task-go_events.tsv").write_text(events + "1.5\t0.5\tleft\t1\n")
    succeeds("clean", root, tmp_path / "out", *QUICK)
    names = [name.replace("_eeg", "_desc-clean_eeg") for name in names]
    assert list(summary(tmp_path / "out")) == names
    for name, event in zip(names, [(1.5, "left", 0.5), (2, "7", 0)], strict=True):
        markers = read_recording(tmp_path / "out" / name).markers
        assert event in [(marker.t, marker.text, marker.duration) for marker in markers]


@pytest.fixture
def cluster():
    distributed = needs_module("distributed")
    with distributed.LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as local:
        yield local.scheduler_address


@pytest.mark.slow
def test_jobs_and_a_cluster_give_what_one_job_does(study, tmp_path, cluster):
    ways = {"one": (), "two": ("--jobs", 2), "cluster": ("--cluster", cluster)}
    for name, flags in ways.items():
        succeeds("clean", study, tmp_path / name, *QUICK, *flags)
    assert summary(tmp_path / "one") == summary(tmp_path / "two") == summary(tmp_path / "cluster")
    assert len({(tmp_path / name / "a.edf").read_bytes() for name in ways}) == 1


def test_a_folder_of_mnes_files_gives_each_recording_once(tmp_path):
    info = mne.create_info(8, 250, "eeg")
    raw = mne.io.RawArray(np.zeros((8, 30_000)), info, verbose="error")
    parts = raw.save(tmp_path / "long_raw.fif", split_size="1.4MB", verbose="error")
    for name in ("day.fif", "day-1.fif", "small_raw.fif.gz"):
        raw.save(tmp_path / name, tmax=1, verbose="error")
    mne.write_events(tmp_path / "day-eve.fif", np.array([[1, 0, 1]]))
    (tmp_path / "sub-1_task-go_beh.tsv").write_text("trial\n1\n")
    outputs = {job.output.name for job in plan_jobs([tmp_path], tmp_path / "out", None)}
    assert (len(parts), outputs) == (3, {"long_raw.fif", "day.fif", "day-1.fif", "small_raw.fif"})

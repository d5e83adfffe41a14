"""A BIDS dataset that mne-bids wrote becomes a derivative that it and the validator accept."""

import csv
import json
import shutil
import subprocess
import sys
from datetime import UTC, datetime
from pathlib import Path

import mne
import numpy as np
import pytest

from streamer.base.system.version import version
from streamer.edges.recordings.reading import read_recording
from tests.edges.recordings import foreign
from tests.edges.recordings.foreign import Signal
from tests.support import needs_module, refused, succeeds

QUICK = "--method", "none", "--overlap", 0, "--notch", 50
TYPES = {"Fp1": "eeg", "C3": "eeg", "Cz": "eeg", "EXG1": "eeg", "IO1": "eog", "Belt": "resp"}
DATE = datetime(2021, 3, 4, 5, 6, 7, tzinfo=UTC)
RUNS = {"01": ("BrainVision", 250), "02": ("EDF", 250), "03": ("BrainVision", 5000)}
FIRST = "sub-01/ses-a/eeg/sub-01_ses-a_task-go"

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def bids_path(root, subject, **more):
    entities = {"session": "a", "task": "go", "datatype": "eeg", "suffix": "eeg"} | more
    return needs_module("mne_bids").BIDSPath(subject, root=root, **entities)


def write(root, subject, file_format, sfreq, types=TYPES, **entities):
    info = mne.create_info(list(types), sfreq, list(types.values())).set_meas_date(DATE)
    info["bads"], info["line_freq"] = ["C3"], 50
    if "eeg" in types.values():
        places = {label: [0.01 * i, 0.05, 0.06] for i, label in enumerate(list(types)[:4], 1)}
        marks = {"nasion": [0, 0.1, 0], "lpa": [-0.08, 0, 0], "rpa": [0.08, 0, 0]}
        info.set_montage(mne.channels.make_dig_montage(places, coord_frame="head", **marks))
    samples = np.random.default_rng(0).normal(0, 15e-6, (len(types), 4 * sfreq))
    raw = mne.io.RawArray(samples, info, verbose="error")
    raw.set_annotations(mne.Annotations([1, 2, 2.5], [0, 0, 0.5], ["left", "right", "BAD_move"]))
    needs_module("mne_bids").write_raw_bids(
        raw,
        bids_path(root, subject, **entities),
        allow_preload=True,
        format=file_format,
        verbose="error",
    )


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    root = tmp_path_factory.mktemp("bids") / "study"
    for subject, run in RUNS.items():
        write(root, subject, *run)
    inside = {"LAT1": "seeg", "C3": "seeg", "ECG": "ecg"}
    write(root, "04", "BrainVision", 250, inside, datatype="ieeg", suffix="ieeg")
    events = root / f"{FIRST}_events.tsv"
    head, *rows = events.read_text("utf-8-sig").splitlines()
    events.write_text("\n".join([f"{head}\tstim_file", *(f"{row}\tarrow.png" for row in rows)]))
    (root / "stimuli").mkdir()
    (root / "stimuli" / "arrow.png").write_bytes(b"a picture")
    (root / "task-go_eeg.json").write_text('{"Instructions": "Move when told."}')
    return root


@pytest.fixture(scope="module")
def derivative(source):
    succeeds("clean", source, output := source / "derivatives" / "streamer", *QUICK)
    return output


def test_the_validator_passes_it(derivative):
    folder = Path(sys.executable).parent
    validator = shutil.which("bids-validator-deno", path=folder) or pytest.skip(
        "needs the validator"
    )
    done = subprocess.run([validator, derivative, "--format", "json"], capture_output=True)
    found = json.loads(done.stdout)
    assert [issue for issue in found["issues"]["issues"] if issue["severity"] == "error"] == []
    assert (done.returncode, len(found["summary"]["subjects"])) == (0, 4)


@pytest.mark.parametrize("subject", RUNS)
def test_mne_bids_opens_it_whole(source, derivative, subject):
    before, after = (
        needs_module("mne_bids").read_raw_bids(path, verbose="error")
        for path in (
            bids_path(source, subject),
            bids_path(derivative, subject, description="clean"),
        )
    )
    assert dict(zip(after.ch_names, after.get_channel_types(), strict=True)) == TYPES
    assert (after.info["bads"], after.info["meas_date"], after.info["line_freq"]) == (
        ["C3"],
        DATE,
        50,
    )
    assert after.info["subject_info"] == before.info["subject_info"]
    np.testing.assert_allclose(after.info["chs"][2]["loc"][:3], [0.03, 0.05, 0.06], atol=1e-6)
    assert list(after.annotations.description) == ["left", "right", "BAD_move"]
    np.testing.assert_allclose(after.annotations.onset, [1, 2, 2.5], atol=1e-3)
    assert (
        len(
            mne.io.read_raw(
                after.filenames[0].with_suffix(".edf" if subject == "02" else ".vhdr"),
                verbose="error",
            ).annotations
        )
        == 3
    )
    if subject != "03":
        is_changed = np.abs(after.get_data() - before.get_data()).max(axis=1) > 1e-8
        assert np.array(after.ch_names)[is_changed].tolist() == ["Fp1", "Cz", "EXG1"]


def test_it_records_how_it_was_made(derivative):
    dataset = json.loads((derivative / "dataset_description.json").read_text())
    assert (dataset["GeneratedBy"][0]["Version"], dataset["DatasetLinks"]) == (
        version(),
        {"raw": "../.."},
    )
    about = json.loads((derivative / f"{FIRST}_desc-clean_eeg.json").read_text("utf-8"))
    assert (about["Sources"], about["Instructions"]) == (
        [f"bids:raw:{FIRST}_eeg.vhdr"],
        "Move when told.",
    )
    assert about["SoftwareFilters"]["Notch (streamer)"]["FrequenciesHz"] == [50, 100]
    assert about["StreamerHistory"][0]["settings"]["method"] == "none"
    with (derivative / f"{FIRST}_desc-clean_channels.tsv").open(encoding="utf-8") as file:
        filters = [
            (row["low_cutoff"], row["notch"]) for row in csv.DictReader(file, delimiter="\t")
        ]
    assert filters[:2] == [("0.5", "[50, 100]"), ("0.0", "n/a")]
    inside = read_recording(next(derivative.rglob("*_ieeg.vhdr")))
    assert inside.metadata.history[0].channels == ("LAT1",)


def test_one_file_takes_its_tables_along(source, tmp_path):
    succeeds("clean", source / f"{FIRST}_eeg.vhdr", tmp_path / "out.fif", *QUICK)
    raw = mne.io.read_raw(tmp_path / "out.fif", verbose="error")
    assert (raw.get_channel_types()[3:5], raw.info["bads"]) == (["eeg", "eog"], ["C3"])
    assert list(raw.annotations.description) == ["left", "right", "BAD_move"]
    np.testing.assert_allclose(raw.info["chs"][2]["loc"][:3], [0.03, 0.05, 0.06], atol=1e-6)
    # Training may still name an event as its file does.
    texts = {marker.text for marker in read_recording(source / f"{FIRST}_eeg.vhdr").markers}
    assert {"left", "Stimulus/S  2"} <= texts


def test_a_rerun_skips_it_and_no_other_dataset_is_written_into(source, derivative, tmp_path):
    assert succeeds("clean", source, derivative, *QUICK).out.count("skipped") == 4
    (tmp_path / "dataset_description.json").write_text('{"Name": "Another"}')
    assert "did not make" in refused("clean", source, tmp_path)


def test_outputs_of_an_earlier_release_count_as_done_until_they_are_replaced(tmp_path):
    write(source := tmp_path / "study", "01", "EDF", 250)
    # Without its root file it is cleaned as it then was: under the same names, with no sidecars.
    (source / "participants.tsv").unlink()
    (source / "dataset_description.json").rename(tmp_path / "aside")
    succeeds("clean", source, output := tmp_path / "out", *QUICK)
    (tmp_path / "aside").rename(source / "dataset_description.json")
    again = succeeds("clean", source, output, *QUICK)
    assert ("skipped" in again.out, "earlier release" in again.err) == (True, True)
    assert [path.name for path in output.rglob("*.edf")] == ["sub-01_ses-a_task-go_eeg.edf"]
    succeeds("clean", source, output, *QUICK, "--overwrite")
    assert [path.name for path in output.rglob("*.edf*")] == [
        "sub-01_ses-a_task-go_desc-clean_eeg.edf"
    ]


@pytest.mark.parametrize("table", ["name,type\nC3,EEG\n", "name\ttype\nC3\tEEG\tEOG\n"])
def test_a_table_that_is_not_one_is_refused_by_name(tmp_path, table):
    write(tmp_path, "01", "EDF", 250)
    (tmp_path / f"{FIRST}_channels.tsv").write_text(table)
    assert "channels.tsv needs" in refused(
        "clean", tmp_path / f"{FIRST}_eeg.edf", tmp_path / "o.fif"
    )


def test_a_table_is_read_as_people_and_programs_save_it(tmp_path):
    write(tmp_path, "01", "BrainVision", 250)
    (tmp_path / f"{FIRST}_channels.tsv").write_text("Name\tType\tStatus\nCz\tEEG\tBad\n")
    texts = ['"', '"', '"loud" tone', '"a\tb"', '"two\nlines"']
    rows = "".join(f"0.{i}\tNaN\t{text}\n" for i, text in enumerate(texts))
    (events := tmp_path / f"{FIRST}_events.tsv").write_text(f"Onset\tDuration\tTrial Type\n{rows}")
    recording = read_recording(source := tmp_path / f"{FIRST}_eeg.vhdr")
    assert "Cz" not in recording.signal_format.good_eeg_labels
    assert [marker.text for marker in recording.markers[:5]] == [*texts[:3], "a\tb", "two lines"]
    events.write_text("onset\tduration\n1,5\t0\n")
    assert "the onset '1,5'" in refused("clean", source, tmp_path / "out.fif")


def test_a_derivative_holds_each_recording_in_one_format(tmp_path):
    write(source := tmp_path / "study", "01", "BrainVision", 250)
    succeeds("clean", source, output := tmp_path / "out", *QUICK)
    assert "another format" in succeeds("clean", source, output, *QUICK, "--format", "edf").err
    assert not list(output.rglob("*.edf"))
    succeeds("clean", source, output, *QUICK, "--format", "edf", "--overwrite")
    assert {path.suffix for path in output.rglob("*_eeg.*")} == {".edf", ".json"}
    path = bids_path(output, "01", description="clean")
    assert needs_module("mne_bids").read_raw_bids(path, verbose="error").info["meas_date"] == DATE


def test_events_follow_a_faster_channels_rate_and_come_once(tmp_path):
    (folder := tmp_path / "study" / "sub-1" / "eeg").mkdir(parents=True)
    (tmp_path / "study" / "dataset_description.json").write_text("{}")
    values = np.random.default_rng(0).normal(0, 15, 800)
    signals = [Signal("Cz", "uV", 200, values[:400]), Signal("Chin", "uV", 400, values)]
    foreign.write(folder / "sub-1_task-go_eeg.bdf", signals)
    table = "onset\tduration\tsample\tvalue\n-0.5\t1\t{}\twait\n1.5\t0\t{}\tgo\n"
    (folder / "sub-1_task-go_events.tsv").write_text(table.format(-100, 300))
    succeeds("clean", tmp_path / "study", output := tmp_path / "out", *QUICK)
    assert next(output.rglob("*_events.tsv")).read_text() == table.format(-200, 600)
    assert [m.text for m in read_recording(next(output.rglob("*.vhdr"))).markers] == ["wait", "go"]

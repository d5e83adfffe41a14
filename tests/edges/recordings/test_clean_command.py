import csv
from dataclasses import replace

import mne
import numpy as np
import pytest

from simulators.amplifier import Amplifier
from streamer import Marker
from streamer.base import limits
from streamer.base.settings.config import Config
from streamer.demo.recordings import simulate_recording
from streamer.edges.recordings import writing
from streamer.edges.recordings.reading import read_recording
from streamer.edges.recordings.writing import write_recording
from streamer.edges.sources.description import Channel
from tests.support import refused, succeeds

SUFFIXES = [".fif", ".edf", ".vhdr", ".csv"]
MARKERS = [Marker(1.0, '=1+1, "a"; <b>:é', 0.5), Marker(2.5, r"C:\1\u0041")]


@pytest.fixture(scope="module")
def recording():
    simulated = simulate_recording(Amplifier(0, 3, 250), 8.004)
    trigger = 300.0 * (np.arange(2001) // 10 == 150)
    channels = (
        *simulated.signal_format.channels,
        Channel("TRG", "", "stim"),
        Channel("=Counter", "", "misc"),
    )
    return replace(
        simulated,
        signal_format=replace(simulated.signal_format, channels=channels, scale=(1,) * 5),
        samples=np.column_stack([simulated.samples, trigger, np.arange(2001)]),
        markers=MARKERS,
    )


@pytest.fixture
def source(tmp_path, recording):
    write_recording(recording, tmp_path / "in.fif")
    return tmp_path / "in.fif"


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_samples_markers_and_other_channels_survive(tmp_path, source, recording, suffix):
    output = tmp_path / f"out{suffix}"
    untouched = ["--method", "none", "--highpass", "0", "--notch", "0"]
    said = succeeds("clean", source, output, *untouched).err
    result = read_recording(output)
    assert (result.signal_format.labels, result.signal_format.sfreq) == (
        recording.signal_format.labels,
        250,
    )
    # No EDF record of about a second divides 2,001 samples.
    samples = np.pad(recording.samples, ((0, int(suffix == ".edf")), (0, 0)), "edge")
    np.testing.assert_allclose(result.samples, samples, atol=0.01)
    assert ("the last sample is repeated" in said) == (suffix == ".edf")
    expected = [*MARKERS, Marker(6.0, "300")]
    assert [(round(m.t, 3), m.text, round(m.duration, 3)) for m in result.markers] == [
        (m.t, m.text, m.duration) for m in expected
    ]
    if suffix != ".csv":
        raw = mne.io.read_raw(output, verbose="error")
        np.testing.assert_allclose(raw.get_data(picks=[0])[0] * 1e6, samples[:, 0], atol=0.01)


def test_no_csv_cell_is_a_formula(tmp_path, source):
    succeeds("clean", source, tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(encoding="utf-8") as file:
        assert not [
            cell for row in csv.reader(file) for cell in row if cell.startswith(("=", "+", "@"))
        ]


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_an_output_is_replaced_only_on_request(tmp_path, source, suffix):
    existing = tmp_path / f"out{'.eeg' if suffix == '.vhdr' else suffix}"
    existing.write_text("precious")
    assert "--overwrite" in refused("clean", source, tmp_path / f"out{suffix}")
    assert existing.read_text() == "precious"
    succeeds("clean", source, tmp_path / f"out{suffix}", "--overwrite")
    assert existing.stat().st_size > 1000


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, source, monkeypatch):
    def fill_the_disk(recording, path):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(writing.FORMATS, ".csv", writing.Format("CSV", fill_the_disk, ()))
    (tmp_path / "out.csv").write_text("precious")
    assert "No space left" in refused("clean", source, tmp_path / "out.csv", "--overwrite")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.fif", "out.csv"]
    assert (tmp_path / "out.csv").read_text() == "precious"


@pytest.mark.parametrize(
    "suffix", [".fif", ".edf", ".bdf", ".gdf", ".vhdr", ".set", ".xdf", ".dat", ".csv", ".xlsx"]
)
def test_a_corrupt_file_gets_one_message(tmp_path, suffix):
    (tmp_path / f"bad{suffix}").write_bytes(np.random.default_rng(0).bytes(5000))
    assert f"bad{suffix}" in refused("clean", tmp_path / f"bad{suffix}", tmp_path / "out.fif")
    assert not (tmp_path / "out.fif").exists()


@pytest.mark.slow
def test_other_mistakes(tmp_path, source, click_model, monkeypatch):
    output = tmp_path / "out.fif"
    assert "does not exist" in refused("clean", tmp_path / "none.edf", output)
    assert ".vhdr" in refused("clean", source, tmp_path / "out.mat")
    assert "Create it" in refused("clean", source, tmp_path / "no" / "out.fif")
    assert "needs F2" in refused("decode", source, "--model", click_model)
    assert "--model" in refused("decode", source)
    assert "Markers found: " in refused(
        "train", "click", source, "-o", tmp_path / "m", "--event", "T1"
    )
    monkeypatch.setattr(limits, "MAX_FILE_BYTES", 100)
    assert "over the limit" in refused("clean", source.rename(tmp_path / "in.xdf"), output)


def test_calibrate_saves_what_clean_would_learn(tmp_path, source):
    succeeds("calibrate", source, "-o", tmp_path / "b", "--seconds", 5)
    succeeds("clean", source, tmp_path / "saved.csv", "--baseline", tmp_path / "b")
    succeeds("clean", source, tmp_path / "learned.csv", "--set", "baseline_s=5")
    assert (tmp_path / "saved.csv").read_bytes() == (tmp_path / "learned.csv").read_bytes()


REAL = {
    "xdf/dsi7_ssvep.xdf": (33002, 7, 300),
    "xdf/example_clock_resets.xdf": (27815, 8, 100),
    "xdf/gusbamp_16ch.xdf": (38400, 16, 256),
    "xdf/muse_bluemuse.xdf": (7440, 5, 256),
    "xdf/muse_muselsl2.xdf": (6408, 5, 256),
    "xdf/muse_osc_irregular_blink.xdf": (7210, 8, 256),
    "xdf/openbci_8ch.xdf": (66950, 8, 250),
    "xdf/openvibe_14ch.xdf": (57256, 14, 128),
    "xdf/unicorn_17ch.xdf": (35487, 8, 250),
    "formats/OpenBCI_GUI-v6-blinks-jawClench-alpha.txt": (None, 8, 250),
    "formats/eeg-eye-state.csv": (14980, 14, 128),
    "formats/eeglab_data.set": (30504, 30, 128),
    "formats/eeglab_test.bdf": (None, 16, 256),
    "formats/muselsl_p300.csv": (None, 5, 256),
    "formats/spaceship-freetime.gdf": (None, 1, 512),
    "formats/test.vhdr": (7900, 26, 1000),
    "bci2000/eeg3_1.dat": (None, 8, 256),
    "bci2000/eeg3_2.dat": (None, 8, 256),
    "bci2000/testdata.dat": (None, 64, 160),
}


@pytest.mark.parametrize("file", REAL)
def test_real_recordings(data, tmp_path, file):
    n_samples, n_eeg, sfreq = REAL[file]
    rate = {"sfreq": 128} if "eye-state" in file else {}
    flags = rate | ({} if "muse_" in file else {"overlap": 0})  # fewer windows, for less time
    if file.startswith("xdf/") and "muse_" not in file:  # the live tests clean these
        flags["method"] = "none"
    outcome = succeeds(
        "clean", data / file, tmp_path / "out.fif", *(f"--{k}={v}" for k, v in flags.items())
    )
    before, raw = (
        read_recording(data / file, Config(**rate)),
        mne.io.read_raw(tmp_path / "out.fif", verbose="error"),
    )
    assert (raw.n_times, raw.info["sfreq"]) == (n_samples or len(before.samples), sfreq)
    assert np.isfinite(raw.get_data()).all()
    assert len(raw.annotations) >= len(before.markers)
    assert ("Gaps" in outcome.err) == ("clock_resets" in file)
    levels = (
        np.median(np.abs(raw.get_data(picks=list(before.signal_format.eeg_labels))), axis=1) * 1e6
    )
    assert len(levels) == n_eeg
    # One file is synthetic noise of 0.3 µV, and one is full-scale noise from an unread headset.
    low, high = {"xdf/example_clock_resets.xdf": (0.1, 1), "xdf/openvibe_14ch.xdf": (1e3, 3e3)}.get(
        file, (0.5, 200)
    )
    assert low < np.median(levels) < high

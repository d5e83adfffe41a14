"""The vendors' own formats, and files that are sound but of no use to us."""

import struct
import sys

import mne
import numpy as np
import pytest
from scipy.io import savemat

from streamer.edges.recordings.reading import read_recording
from tests.edges.recordings import foreign
from tests.edges.recordings.foreign import Signal
from tests.support import needs_module, refused, succeeds

QUICK = "--method", "none", "--overlap", 0
EEG = np.random.default_rng(0).normal(0, 15, (1000, 3))


@pytest.mark.parametrize(
    ("name", "n_channels", "n_eeg", "n_samples", "sfreq", "n_markers"),
    [
        ("scan41_short.cnt", 128, 126, 3070, 400, 6),
        ("Curry_7.dat", 3, 3, 5000, 500, 18),
        ("Curry_7.dap", 3, 3, 5000, 500, 18),
        ("MB0400FU.EEG", 25, 22, 5800, 200, 2),
        ("MB0400FU.EDF", 25, 22, 5800, 200, 2),
    ],
)
def test_real_files(data, name, n_channels, n_eeg, n_samples, sfreq, n_markers):
    recording = read_recording(data / "vendors" / name)
    signal_format = recording.signal_format
    assert (recording.samples.shape, signal_format.sfreq) == ((n_samples, n_channels), sfreq)
    assert (len(signal_format.eeg_labels), len(recording.markers)) == (n_eeg, n_markers)
    assert 10 < np.median(recording.samples.std(axis=0)) < 300


def test_a_real_egi_folder_is_one_recording_whose_pauses_are_gaps(data, tmp_path):
    source = data / "vendors" / "test_egi_multiepoch_paused.mff"
    outcome = succeeds("clean", source, tmp_path / "out.fif", *QUICK)
    assert (outcome.out, "Gaps in the signal: 2" in outcome.err) == ("", True)
    before, after = (mne.io.read_raw(p, verbose="error") for p in (source, tmp_path / "out.fif"))
    assert (after.get_channel_types(), after.n_times) == (["eeg"] * 257, before.n_times)
    kept = after.annotations[after.annotations.description != "gap"]
    # The last lies just behind the last sample, and goes onto it.
    wanted = before.annotations.onset.clip(max=before.times[-1])
    np.testing.assert_allclose(kept.onset, wanted, atol=1e-5)
    # Its offsets are up to 0.3 V, and no step of theirs may reach the filter.
    assert np.median(np.abs(after.get_data()).max(axis=1)) < 0.003


def test_pauses_that_mne_has_filled_are_gaps_and_stay_in_place(tmp_path):
    samples = (EEG + 50_000) * ~np.isin(np.arange(1000), range(400, 600))[:, None]
    signals = [Signal(f"C{i}", "uV", 200, values) for i, values in enumerate(samples.T)]
    events = [foreign.Event(2, "BAD_ACQ_SKIP", 1), foreign.Event(4, "go")]
    foreign.write(tmp_path / "0.vhdr", signals, events)
    for source, output in (("0.vhdr", "1.edf"), ("1.edf", "2.bdf")):
        succeeds("clean", tmp_path / source, tmp_path / output, *QUICK)
        found, markers = foreign.read(tmp_path / output)
        assert markers == [events[0], foreign.Event(3, "gap"), events[1]]
        assert (len(found["C0"].values), np.abs(found["C0"].values).max() < 150) == (1000, True)


def write_neuroscan(path, counts):
    """With no count of samples in its header, as Acquire often leaves it."""
    width, head = counts.shape[1], bytearray(b"Version 3.0".ljust(900, b"\0"))
    struct.pack_into("<H", head, 370, width)
    struct.pack_into("<H", head, 376, 250)
    struct.pack_into("<i", head, 886, 900 + 75 * width + counts.nbytes)
    for i in range(width):
        channel = bytearray(f"C{i}".encode().ljust(75, b"\0"))
        struct.pack_into("<ff", channel, 19, np.cos(i), np.sin(i))
        struct.pack_into("<f", channel, 59, 204.8)
        struct.pack_into("<f", channel, 71, 0.1)
        head += channel
    path.write_bytes(head + counts.tobytes() + struct.pack("<Bii", 2, 0, 0))


@pytest.mark.parametrize(("dtype", "offset"), [("<i2", 0), ("<i4", 0), ("<i4", 200_000)])
def test_the_width_of_neuroscans_samples_is_found(tmp_path, dtype, offset):
    counts = (10 * EEG + offset).astype(dtype)
    write_neuroscan(tmp_path / "a.cnt", counts)
    np.testing.assert_allclose(read_recording(tmp_path / "a.cnt").samples, counts / 10, rtol=1e-6)


def test_ant_opens_and_a_damaged_one_is_refused_without_a_crash(tmp_path):
    library, path = needs_module("antio.libeep").pyeep, tmp_path / "a.cnt"
    channels = library.create_channel_info()
    for label in ("Cz", "Pz", "BIP1"):
        library.add_channel(channels, label, "CPz", "uV")
    handle = library.write_cnt(str(path), 500, channels, 1)
    library.add_samples(handle, EEG.ravel().tolist(), 3)
    library.close(handle)
    recording = read_recording(path)
    assert (recording.signal_format.eeg_labels, recording.signal_format.sfreq) == (
        ("Cz", "Pz"),
        500,
    )
    np.testing.assert_allclose(recording.samples, EEG, atol=0.01)
    path.write_bytes(path.read_bytes()[:300])
    assert "ANT's library fails" in refused("clean", path, tmp_path / "out.fif")


def test_sound_files_are_not_called_damaged(tmp_path, monkeypatch):
    dataset = {"nbchan": 3, "trials": 2, "pnts": 500, "srate": 250, "data": EEG.reshape(3, 500, 2)}
    savemat(tmp_path / "epochs.set", {"EEG": dataset | {"chanlocs": [], "event": []}})
    info = mne.create_info(3, 250, "eeg")
    mne.EvokedArray(EEG.T, info).save(tmp_path / "a-ave.fif")
    mne.EpochsArray(EEG.T[None], info, verbose="error").save(tmp_path / "a-epo.fif")
    (tmp_path / "a.xlsx").write_bytes(b"PK")
    (tmp_path / "a.dat").write_bytes(EEG.tobytes())
    (tmp_path / "b.cdt").write_bytes(EEG.tobytes())
    monkeypatch.setitem(sys.modules, "curryreader", None)
    for name, reason in {
        "epochs.set": "continuous recording",
        "a-ave.fif": "continuous recording",
        "a-epo.fif": "continuous recording",
        "a.xlsx": "no kind that streamer knows",
        "a.dat": "If it is Curry's",
        "b.cdt": "pip install curryreader",
    }.items():
        assert reason in refused("clean", tmp_path / name, tmp_path / "out.fif")


def test_any_part_of_a_recording_opens_it(tmp_path):
    foreign.write(tmp_path / "a.vhdr", [Signal("Cz", "uV", 200, EEG[:, 0])])
    for suffix in (".eeg", ".vmrk"):
        assert read_recording(tmp_path / f"a{suffix}").path == tmp_path / "a.vhdr"


@pytest.mark.parametrize("per_second", [1, 1000])
def test_a_table_with_no_header_takes_its_rate_from_a_unix_time(tmp_path, per_second):
    times = (1_600_000_000 + np.arange(1000) / 256).round(3) * per_second
    rows = [[i % 32, *EEG[i].round(2), "7" * (i == 300), f"{times[i]:.15g}"] for i in range(1000)]
    (tmp_path / "a.csv").write_text("".join(", ".join(map(str, row)) + "\n" for row in rows))
    recording = read_recording(tmp_path / "a.csv")
    assert (recording.signal_format.sfreq, len(recording.signal_format.eeg_labels)) == (256, 3)
    assert [(round(recording.position(m.t)), m.text) for m in recording.markers] == [(300, "7")]
    assert recording.metadata.start.timestamp() == 1_600_000_000

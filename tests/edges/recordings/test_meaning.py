"""No marker is lost, moved or invented, on the way in or out."""

from dataclasses import replace
from datetime import UTC, datetime

import mne
import numpy as np
import pytest

from simulators.amplifier import STILL, Amplifier
from streamer import Marker
from streamer.demo.recordings import simulate_recording
from streamer.edges.recordings.metadata import Metadata
from streamer.edges.recordings.reading import read_recording
from streamer.edges.recordings.writing import write_recording
from streamer.edges.sources.description import Channel
from streamer.edges.sources.triggers import TriggerLine
from tests.support import needs_module, succeeds

DATE = datetime(2021, 3, 4, 5, 6, 7, tzinfo=UTC)
UNTOUCHED = "--method", "none", "--highpass", 0, "--notch", 0


def trigger_markers(values, label, sfreq):
    line = TriggerLine(label, sfreq)
    for part in np.array_split(values, 7):
        line.add(part)
    return line.markers()


def recording(sfreq=200, seconds=6, **changes):
    return replace(simulate_recording(Amplifier(0, 2, sfreq, STILL), seconds), **changes)


@pytest.mark.parametrize(
    ("idle", "pulses", "texts"),
    [(0, [1, 3], "1 3"), (0xFF00, [0xFF01, 0xFF02], "1 2"), (255, [7, 0], "7 0"), (8, [], "")],
)
def test_a_trigger_line_may_idle_at_any_value(idle, pulses, texts):
    line = np.full(1000, float(idle))
    for i, code in enumerate(pulses, 1):
        line[300 * i :][:8] = code
    expected = [Marker(300 * i, text) for i, text in enumerate(texts.split(), 1)]
    assert trigger_markers(line, "Status", 250) == expected


def test_a_line_that_holds_states_has_no_idle_value_and_a_sensor_is_named(caplog):
    states = np.repeat([1.0, 3, 1], [2000, 300, 2000])
    assert [marker.text for marker in trigger_markers(states, "TRG", 250)] == ["1", "3", "1"]
    assert trigger_markers(states + 0.5, "TRG", 250) == []
    assert "no markers from 'TRG'" in caplog.text


def test_the_pause_of_an_edf_is_a_gap_and_its_markers_stay_on_their_samples(tmp_path):
    samples = recording().samples[:, 0].copy()
    samples[[300, 900]] += 900
    edfio = needs_module("edfio")
    signal = edfio.EdfSignal(samples, 200, label="C3", physical_dimension="uV")
    notes = [edfio.EdfAnnotation(1.5, None, "before"), edfio.EdfAnnotation(4.5, None, "après")]
    content = edfio.Edf([signal], annotations=notes).to_bytes().replace(b"EDF+C", b"EDF+D")
    for second in (5, 4, 3):  # three seconds pass after the third record
        content = content.replace(b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 3))
    (tmp_path / "p.edf").write_bytes(content.replace(b"+4.5\x14", b"+7.5\x14"))
    said = succeeds("clean", tmp_path / "p.edf", tmp_path / "out.vhdr", "--method", "none").err
    assert "without the lengths of the gaps" in said
    markers = read_recording(tmp_path / "out.vhdr").markers
    assert [(round(200 * m.t), m.text) for m in markers] == [
        (300, "before"),
        (600, "gap"),
        (900, "après"),
    ]


@pytest.mark.parametrize("suffix", [".vhdr", ".fif", ".edf"])
def test_cleaning_keeps_marker_types_bad_spans_and_the_date(tmp_path, suffix):
    markers = [Marker(1, "Stimulus/S  7"), Marker(2, "BAD_move", 1.0), Marker(4, "Response/R128")]
    write_recording(
        recording(seconds=6.035, markers=markers, metadata=Metadata(DATE)), tmp_path / "in.vhdr"
    )
    succeeds("clean", tmp_path / "in.vhdr", output := tmp_path / f"out{suffix}", *UNTOUCHED)
    raw = mne.io.read_raw(output, verbose="error")
    assert raw.info["meas_date"] == DATE
    assert np.isnan(raw.get_data(reject_by_annotation="NaN", verbose="error")[0]).sum() == 200
    assert [m.text for m in read_recording(output).markers] == [m.text for m in markers]
    if suffix == ".vhdr":
        assert mne.events_from_annotations(raw, verbose="error")[0][:, 2].tolist() == [7, 1128]
    if suffix == ".edf":
        edfio = needs_module("edfio")
        assert 0.5 <= edfio.read_edf(output).data_record_duration <= 2


@pytest.mark.parametrize("suffix", [".vhdr", ".fif", ".edf", ".csv"])
def test_an_odd_label_or_an_empty_marker_leaves_the_output_readable(tmp_path, suffix):
    odd = recording(markers=[Marker(1, "")])
    channels = (Channel("[Comment]", "microvolts", "eeg"), odd.signal_format.channels[1])
    odd = replace(odd, signal_format=replace(odd.signal_format, channels=channels))
    write_recording(odd, tmp_path / f"out{suffix}")
    back = read_recording(tmp_path / f"out{suffix}")
    assert (back.signal_format.labels[0], [m.text.strip() for m in back.markers]) == (
        "[Comment]",
        [""],
    )


def test_files_that_were_renamed_together_open(tmp_path):
    write_recording(recording(markers=[Marker(1, "go")]), tmp_path / "old.vhdr")
    for part in list(tmp_path.iterdir()):
        part.rename(part.with_stem("new"))
    assert read_recording(tmp_path / "new.vhdr").markers == [Marker(1, "go")]


def test_the_librarys_warning_reaches_the_user(tmp_path, caplog):
    write_recording(recording(markers=[Marker(1, "go")]), tmp_path / "a.vhdr")
    with (tmp_path / "a.vmrk").open("a") as markers:
        markers.write("Mk2=Comment,late,99999,1,0\n")
    read_recording(tmp_path / "a.vhdr")
    assert "Omitted 1 annotation" in caplog.text


@pytest.mark.parametrize(("sfreq", "thinned"), [(5000, 2500), (16384, 2048)])
def test_a_fast_recording_is_thinned_and_its_markers_stay(tmp_path, sfreq, thinned):
    t = np.arange(4 * sfreq) / sfreq
    slow, aliasing = (20 * np.sin(2 * np.pi * hz * t) for hz in (10, thinned - 10))
    fast = recording(
        samples=np.column_stack([slow + aliasing] * 2), times=t, markers=[Marker(3, "go")]
    )
    write_recording(
        replace(fast, signal_format=replace(fast.signal_format, sfreq=sfreq)), tmp_path / "a.vhdr"
    )
    assert (
        f"thinned to {thinned} Hz"
        in succeeds("clean", tmp_path / "a.vhdr", tmp_path / "b.vhdr", *UNTOUCHED).err
    )
    back = read_recording(tmp_path / "b.vhdr")
    assert back.markers == [Marker(pytest.approx(3), "go")]
    np.testing.assert_allclose(back.samples[9:, 0], slow[:: sfreq // thinned][7:-2], atol=0.3)

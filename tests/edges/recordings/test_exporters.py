"""Small files in the layouts of other programs. Each has markers at 1, 2 and 3 s."""

import logging
from datetime import datetime, timedelta

import numpy as np
import pytest

from streamer import StreamerError
from streamer.edges.recordings.reading import read_recording
from tests.signals import eeg

UNIX = 1.6e9


def signal(n_channels, sfreq):
    return eeg(4, n_channels=n_channels, sfreq=sfreq).round(2)


def code_at(i, sfreq):
    return {sfreq: 1, 2 * sfreq: 2, 3 * sfreq: 1}.get(i, 0)


def read(path, rows, delimiter=","):
    path.write_text("".join(delimiter.join(map(str, row)) + "\n" for row in rows))
    return read_recording(path)


def assert_holds(recording, samples, sfreq, texts=("1", "2", "1")):
    picks = [i for i, c in enumerate(recording.signal_format.channels) if c.kind == "eeg"]
    np.testing.assert_allclose(recording.samples[:, picks], samples, atol=1e-6)
    assert recording.signal_format.sfreq == sfreq
    assert [marker.text for marker in recording.markers] == list(texts)
    assert [marker.t for marker in recording.markers][-3:] == pytest.approx([1, 2, 3], abs=0.005)


def mind_monitor(step_s):
    sites, start = ["TP9", "AF7", "AF8", "TP10"], datetime(2020, 1, 1)
    yield [
        "TimeStamp",
        *(f"{kind}_{s}" for kind in ("Alpha", "RAW") for s in sites),
        "AUX_RIGHT",
        "Elements",
    ]
    for i, row in enumerate(signal(4, 256)):
        when = (start + timedelta(seconds=i * step_s)).isoformat(" ", "milliseconds")
        if i % 256 == 0:
            yield [when, *[""] * 9, "/Marker/1" if i else "/muse/event/connected"]
        yield [when, *[0.1] * 4, *row, 800 + i % 7]


def test_mind_monitor_has_rows_that_are_events(tmp_path):
    recording = read(tmp_path / "m.csv", mind_monitor(1 / 256))
    assert_holds(recording, signal(4, 256), 256, ["/muse/event/connected", *["/Marker/1"] * 3])
    with pytest.raises(StreamerError, match=r"has 0\.98 Hz"):
        read(tmp_path / "m.csv", mind_monitor(1.017))


def test_emotiv_has_more_of_everything_else_than_of_eeg(tmp_path):
    sites = ["AF3", "T7", "Pz"]
    others = [
        f"{kind}.{s}{band}"
        for s in sites
        for kind, band in [("CQ", ""), ("EQ", ""), ("POW", ".Theta"), ("POW", ".Alpha")]
    ]
    head = [
        "Timestamp",
        "EEG.Counter",
        *(f"EEG.{s}" for s in sites),
        "EEG.RawCq",
        "MarkerIndex",
        "MarkerValueInt",
        *others,
    ]
    rows = [
        [UNIX + i / 128, i % 128, *row, 450 + i % 9, *[code_at(i, 128) or ""] * 2, *[4] * 12]
        for i, row in enumerate(signal(3, 128))
    ]
    recording = read(
        tmp_path / "e.csv", [["title:a", " sampling rate:eeg_128;mot_32"], head, *rows]
    )
    assert_holds(recording, signal(3, 128), 128)


@pytest.mark.parametrize(
    ("width", "first", "n_eeg", "sfreq"),
    [(32, 1, 16, 125), (24, 1, 8, 1000), (19, 0, 8, 250), (12, 1, 4, 250), (12, 1, 8, 256)],
)
def test_brainflow_has_no_header(tmp_path, width, first, n_eeg, sfreq):
    table = np.full((4 * sfreq, width), 192.0)
    table[:, 0], table[:, -2] = np.arange(4 * sfreq) % 256, UNIX + np.arange(4 * sfreq) / sfreq
    table[:, first : first + n_eeg] = signal(n_eeg, sfreq)
    table[:, -1] = [code_at(i, sfreq) for i in range(4 * sfreq)]
    assert_holds(read(tmp_path / "b.csv", table.tolist(), "\t"), signal(n_eeg, sfreq), sfreq)


@pytest.mark.parametrize("named", [True, False])
def test_neuroelectrics_has_nanovolts_and_its_names_in_another_file(tmp_path, named):
    if named:
        montage = "".join(f"\tChannel {i}: C{i}\n" for i in range(1, 9))
        (tmp_path / "n.info").write_text(f"EEG sampling rate: 500 Samples/second\n{montage}")
    rows = [
        [*np.rint(1000 * row).astype(int), 1, 9800, 2, code_at(i, 500), 1_600_000_000_000 + 2 * i]
        for i, row in enumerate(signal(8, 500))
    ]
    recording = read(tmp_path / "n.easy", rows, "\t")
    assert_holds(recording, signal(8, 500), 500)
    assert recording.signal_format.labels[2] == ("C3" if named else "EEG 3")


def test_openvibe_has_several_events_in_a_cell(tmp_path):
    events = {
        0: ["32769:768", "0:0", "0:0"],
        130: ["769", "1", "0"],
        256: ["770:800", "2:3", "0.5:0"],
    }
    head = ["Time:128Hz", "Epoch", "C3", "C4", "Event Id", "Event Date", "Event Duration"]
    rows = [
        [i / 128, i // 32, *row, *events.get(i, [""] * 3)] for i, row in enumerate(signal(2, 128))
    ]
    recording = read(tmp_path / "o.csv", [head, *rows])
    assert_holds(recording, signal(2, 128), 128, ["32769", "768", "769", "770", "800"])
    assert recording.markers[3].duration == 0.5


def test_unicorn_has_no_times(tmp_path):
    head = [*(f"EEG {i}" for i in range(1, 9)), "Gyroscope X", "Validation Indicator", "Trigger"]
    rows = [[*row, i % 5, 1, code_at(i, 250)] for i, row in enumerate(signal(8, 250))]
    assert_holds(read(tmp_path / "u.csv", [head, *rows]), signal(8, 250), 250)


def test_an_unknown_exporter_is_inferred(tmp_path, caplog):
    head = [
        "time",
        "Fz",
        "Cz",
        "Fz quality",
        *(f"Cz {b}" for b in ("alpha", "beta", "theta")),
        "Notiz é",
    ]
    units = ["s", "µV", "µV", "", "", "", "", ""]
    rows = [
        [i / 200, *row, 4, 1, 2, 3, "go" * bool(code_at(i, 200))]
        for i, row in enumerate(signal(2, 200))
    ]
    text = "".join(";".join(map(str, row)) + "\r\n" for row in [head, units, *rows])
    (tmp_path / "x.csv").write_bytes(text.encode("cp1252"))
    with caplog.at_level(logging.WARNING):
        assert_holds(read_recording(tmp_path / "x.csv"), signal(2, 200), 200, ["go"] * 3)
    assert "Windows-1252" in caplog.text

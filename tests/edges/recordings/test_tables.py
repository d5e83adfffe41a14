import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from streamer import StreamerError
from streamer.base.settings.config import Config
from streamer.edges.recordings.reading import read_recording
from tests.signals import eeg

VALUES = eeg(1, n_channels=3).round(2)[:60]


def rows(header=("time", "C3", "Cz", "C4", "Marker")):
    body = [
        [f"{i / 250:.3f}", *map(str, row), "7" if i == 20 else "0"] for i, row in enumerate(VALUES)
    ]
    return [list(header), *body]


def read(tmp_path, text, **config):
    path = tmp_path / "t.csv"
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return read_recording(path, Config(**config))


def joined(table, delimiter=","):
    return "\n".join(delimiter.join(row) for row in table) + "\n"


@settings(max_examples=150)
@given(
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    style=st.sampled_from([",.", ";.", ";,", "\t.", "\t,", "|.", " .", ",,"]),
    above=st.sampled_from(
        ["", "My recording, run 2\n", "# made today\n\n", "Export 2024\nSubject: A\n"]
    ),
    case=st.sampled_from([str, str.upper, str.lower]),
    quoted=st.booleans(),
    empty_rows=st.booleans(),
    trailing=st.booleans(),
)
def test_a_table_reads_the_same_however_it_was_saved(
    tmp_path, encoding, newline, style, above, case, quoted, empty_rows, trailing
):
    delimiter, mark = style
    quote = '"' if quoted or style == ",," else ""
    table = [
        [quote + cell.replace(".", mark) + quote for cell in row] + [""] * trailing
        for row in rows()
    ]
    if empty_rows:
        table = [*table[:1], [""], *table[1:9], [""] * 5, *table[9:], [""]]
    text = above + case(joined(table, delimiter))
    recording = read(tmp_path, text.replace("\n", newline).encode(encoding))
    np.testing.assert_array_equal(recording.samples[:, :3], VALUES)
    assert [label.lower() for label in recording.signal_format.eeg_labels] == ["c3", "cz", "c4"]
    assert recording.signal_format.sfreq == 250
    assert [(round(m.t, 3), m.text) for m in recording.markers] == [(0.08, "7")]


@settings(max_examples=150)
@given(
    st.lists(st.tuples(st.integers(0, 900), st.text(',;"\n\t .-e0x\0', max_size=4)), max_size=4),
    st.integers(0, 2000),
)
def test_any_damage_gives_a_recording_or_a_message(tmp_path, edits, length):
    text = joined(rows())[:length]
    for at, inserted in edits:
        text = text[:at] + inserted + text[at + 1 :]
    try:
        recording = read(tmp_path, text)
    except StreamerError as error:
        message = str(error)
    else:
        message = "t.csv" * (len(recording.samples) == len(recording.times) > 1)
    assert "t.csv" in message or "--sfreq" in message


def test_a_table_without_times_needs_the_rate(tmp_path):
    text = joined(row[1:4] for row in rows()[1:])
    with pytest.raises(StreamerError, match="--sfreq"):
        read(tmp_path, text)
    recording = read(tmp_path, text, sfreq=128)
    np.testing.assert_array_equal(recording.samples, VALUES)
    assert recording.times[-1] == 59 / 128


@pytest.mark.parametrize("header", ["# {}", "{}\n-,-,-,-,-", "{}\ns,uV,uV,uV,", "{}\n-,-,-,-,%"])
def test_a_commented_header_or_a_row_of_units(tmp_path, header):
    recording = read(tmp_path, joined([[header.format(",".join(rows()[0]))], *rows()[1:]]))
    assert (recording.signal_format.eeg_labels, len(recording.times)) == (("C3", "Cz", "C4"), 60)


def test_units_are_read_from_the_header(tmp_path):
    table = [
        ["Time (ms)", "C3 [mV]"],
        *([str(4 * i), f"{v / 1e3:.6f}"] for i, v in enumerate(VALUES[:, 0])),
    ]
    recording = read(tmp_path, joined(table))
    np.testing.assert_allclose(recording.samples[:, 0], VALUES[:, 0])
    assert (recording.signal_format.labels, recording.signal_format.sfreq) == (("C3",), 250)


def test_clock_times_text_markers_and_empty_cells(tmp_path):
    table = [
        [f"2024-05-01 10:00:00.{4 * i:03}", str(v), "go" * (9 < i < 20)]
        for i, v in enumerate(VALUES[:, 0])
    ]
    table[5][1] = ""
    recording = read(tmp_path, joined([["Timestamp", "Cz", "Event"], *table]))
    assert recording.signal_format.sfreq == 250
    assert np.flatnonzero(np.isnan(recording.samples)).tolist() == [5]
    assert [marker.text for marker in recording.markers] == ["go"]


@pytest.mark.parametrize(
    "header",
    [
        "Sample Index, EXG Channel 0, EXG Channel 1, EXG Channel 2, EXG Channel 3, "
        "Accel Channel 0, Accel Channel 1, Accel Channel 2\n",
        "",
    ],
)
def test_openbci_text(tmp_path, header):
    body = "".join(
        f"{i}, {a}, {b}, {c}, {a + c:.2f}, 0.1, 0.2, 0.9\n" for i, (a, b, c) in enumerate(VALUES)
    )
    recording = read(tmp_path, f"%OpenBCI Raw EEG Data\n%Sample Rate = 200.0 Hz\n{header}{body}")
    assert (recording.signal_format.sfreq, len(recording.signal_format.eeg_labels)) == (200, 4)
    np.testing.assert_array_equal(recording.samples[:, 1:4], VALUES)


def changed(line, column, cell):
    table = rows()
    table[line - 1][column : column + 1] = cell
    return joined(table, ";")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (changed(12, 1, ["oops"]), "line 12: 'oops'"),
        (changed(12, 1, ["15.19-"]), "line 12: '15.19-'"),
        (changed(12, 0, ["#DIV/0!"]), "line 12: '#DIV"),
        (changed(12, 1, []), "line 12 has 4 columns"),
        (changed(2, 1, []), "line 2 has 4 columns"),
        (changed(12, 1, ["1,234.5"]), "line 12.*thousands"),
        (
            "# Sample rate 250\nC3;C4\n" + "4,215;4,198\n" * 50,
            "decimal comma or separate thousands",
        ),
        (joined(rows()).replace(".", ","), "semicolons"),
        (joined(rows(("time", "Delta", "Theta", "Alpha", "Beta"))), "band powers"),
        (joined([rows()[0], *rows()[:0:-1]]), "oldest first"),
        ("time,Cz\n" + "".join(f"{i},{i % 7}.5\n" for i in range(50)), "rises by exactly 1"),
        ("just some words\n", "no rows of numbers"),
        ("time,C3,Cz,SaO2 (%)\n" + "".join(f"0.0{i},1,2,96 %\n" for i in range(9)), "'96 %'"),
    ],
    ids=range(13),
)
def test_what_is_ambiguous_or_wrong_is_named(tmp_path, text, message):
    with pytest.raises(StreamerError, match=message):
        read(tmp_path, text)


def test_a_last_line_that_was_cut_short_is_left_out_with_a_warning(tmp_path, caplog):
    assert len(read(tmp_path, joined(rows())[:-14]).samples) == 59
    assert "line 61" in caplog.text


@pytest.mark.parametrize("idle", ["0", ""])
def test_a_marker_column_may_mix_codes_and_words(tmp_path, idle):
    cells = {20: "7", 30: "8", 250: "go, now"}
    body = [[str(i / 250), str(i % 9), f'"{cells.get(i, idle)}"'] for i in range(300)]
    recording = read(tmp_path, joined([["time", "Cz", "Marker"], *body]))
    assert {round(250 * marker.t): marker.text for marker in recording.markers} == cells

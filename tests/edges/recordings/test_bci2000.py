import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import io

from streamer import StreamerError
from streamer.base.settings.config import Config
from streamer.edges.recordings.bci2000 import read_dat
from streamer.edges.recordings.reading import read_recording


def dat_bytes(counts, widths, states, data_format="int16", gain="0.033"):
    starts = np.cumsum([0, *widths]).tolist()
    n_bytes, n = -(-starts[-1] // 8), counts.shape[1]
    lines = [
        "[ State Vector Definition ] ",
        *(f"S{i} {width} 0 {starts[i] // 8} {starts[i] % 8}" for i, width in enumerate(widths)),
        "[ Parameter Definition ] ",
        "Source int SamplingRate= 256Hz 256 1 % // sample rate",
        f"Source floatlist SourceChOffset= {n}{' 2' * n} 0 % % // offsets",
        f"Source floatlist SourceChGain= {n}{f' {gain}' * n} 0.003 % % // gains",
        "Source list ChannelNames= 1 C3%20left // names",
    ]
    rest = (
        f" SourceCh= {n} StatevectorLen= {n_bytes} DataFormat= {data_format}\r\n"
        + "\r\n".join(lines)
        + "\r\n\r\n"
    )
    header = f"BCI2000V= 1.1 HeaderLen= {len(rest) + 31:6}{rest}"
    vectors = [
        sum(int(v) << s for v, s in zip(row, starts, strict=False)).to_bytes(n_bytes, "little")
        for row in states
    ]
    rows = (
        row.astype(data_format).tobytes() + vector
        for row, vector in zip(counts, vectors, strict=True)
    )
    return header.encode() + b"".join(rows)


@given(
    st.lists(st.integers(1, 32), min_size=1, max_size=6),
    st.integers(1, 4),
    st.sampled_from(["int16", "int32", "float32"]),
)
def test_what_is_written_is_read(tmp_path, widths, n_channels, data_format):
    rng = np.random.default_rng(widths)
    counts, states = (
        rng.integers(-900, 900, (20, n_channels)),
        rng.integers(0, 2 ** np.array(widths), (20, len(widths))),
    )
    (tmp_path / "x.dat").write_bytes(dat_bytes(counts, widths, states, data_format))
    recording = read_recording(tmp_path / "x.dat")
    np.testing.assert_allclose(recording.samples[:, :n_channels], (counts - 2) * 0.033)
    np.testing.assert_array_equal(recording.samples[:, n_channels:], states)
    assert (recording.signal_format.sfreq, recording.signal_format.labels[0]) == (256, "C3 left")


def test_labels_need_not_name_the_states(tmp_path):
    counts = np.random.default_rng(0).integers(-900, 900, (20, 2))
    (tmp_path / "x.dat").write_bytes(dat_bytes(counts, [1, 7], np.zeros((20, 2))))
    for given_labels, states in (("C3,C4", ("S0", "S1")), ("C3,C4,a,b", ("a", "b"))):
        recording = read_recording(tmp_path / "x.dat", Config(labels=given_labels))
        assert recording.signal_format.labels == ("C3", "C4", *states)


def test_a_gain_may_carry_a_unit(tmp_path):
    counts = np.random.default_rng(0).integers(-90, 90, (20, 1))
    (tmp_path / "x.dat").write_bytes(dat_bytes(counts, [1], counts * 0, gain="0.002mV"))
    np.testing.assert_allclose(read_recording(tmp_path / "x.dat").samples[:, :1], (counts - 2) * 2)


@settings(max_examples=200)
@given(
    st.integers(0, 420),
    st.binary(max_size=3) | st.sampled_from([b"-", b"99999999999", b"{"]),
    st.integers(1, 900),
)
def test_any_damage_gives_a_recording_or_a_message(tmp_path, at, junk, length):
    counts = np.random.default_rng(0).integers(-900, 900, (30, 2))
    content = dat_bytes(counts, [3, 16], np.ones((30, 2)))
    (tmp_path / "x.dat").write_bytes((content[:at] + junk + content[at + 1 :])[:length])
    try:
        outcome = "x.dat" * (read_recording(tmp_path / "x.dat").samples.ndim == 2)
    except StreamerError as error:
        outcome = str(error)
    assert "x.dat" in outcome


def test_equals_bci2000s_own_export(data):
    dat, expected = (
        read_dat(data / "bci2000/testdata.dat"),
        io.loadmat(data / "bci2000/testdata.mat", simplify_cells=True),
    )
    np.testing.assert_array_equal(dat.counts, expected["signal"])
    assert dat.states.keys() == expected["states"].keys()
    for name, values in dat.states.items():
        np.testing.assert_array_equal(values, expected["states"][name])


def test_a_spellers_states_become_markers(data):
    recording = read_recording(data / "bci2000/eeg3_1.dat")
    texts = [marker.text for marker in recording.markers]
    assert (texts.count("start"), texts.count("stop"), texts[0]) == (4, 4, "start")
    assert sum(text.endswith("/target") for text in texts) == pytest.approx(4 * 15 * 2)
    assert recording.extras["matrix"][0] == list("ABCDEF")

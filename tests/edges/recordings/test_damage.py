"""Whatever is done to a file, reading it ends in a recording or in our own error."""

import struct

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from streamer import StreamerError
from streamer.edges.recordings.reading import read_recording
from tests.edges.recordings.test_limits import chunk, xdf
from tests.support import needs_module

VALUES = np.random.default_rng(0).normal(0, 20, (12, 8)).round(1).tolist()
JUNK = [b"", b"\t", b",", b"\n", b":", b"-", b"0", b"inf", b"nan", b"1e999", b"9" * 30, b"\xff"]


def table(row, header=""):
    return (header + "".join(row(i, values) + "\n" for i, values in enumerate(VALUES))).encode()


def joined(delimiter, *cells):
    return delimiter.join(map(str, cells))


def paused_edf():
    edfio = needs_module("edfio")
    signal = edfio.EdfSignal(np.resize(VALUES, 200), 100, label="C3", physical_dimension="uV")
    content = edfio.Edf([signal], annotations=[edfio.EdfAnnotation(1.5, 1, "go")]).to_bytes()
    return content.replace(b"EDF+C", b"EDF+D")


def stamped_xdf():
    samples = b"".join(struct.pack("<Bd2f", 8, i / 250, *v[:2]) for i, v in enumerate(VALUES))
    return xdf(2) + chunk(3, struct.pack("<IBI", 1, 4, len(VALUES)) + samples)


FILES = {
    "a.easy": table(lambda i, v: joined("\t", *np.multiply(v, 1e3), 0, 1_700_000_000_000 + 2 * i)),
    "brainflow.csv": table(lambda i, v: joined("\t", i, *v[:4], 1.7e9 + i / 256, int(i == 5))),
    "openvibe.csv": table(
        lambda i, v: joined(",", i / 256, 0, *v[:2], "7:8,0.01:0.02,0:0" if i == 3 else ",,"),
        "Time:256Hz,Epoch,C3,C4,Event Id,Event Date,Event Duration\n",
    ),
    "ours.csv": table(
        lambda i, v: joined(",", f"10:00:00.{4 * i:03}", v[0], '"[[""a"", 0.5]]"' * (i == 3)),
        "time,Cz,annotations\n",
    ),
    "paused.edf": paused_edf(),
    "a.xdf": stamped_xdf(),
    "sub-1_events.tsv": b"onset\tduration\ttrial_type\n0.5\t0.1\tleft\n1\tn/a\tright\n",
}


@pytest.mark.parametrize("name", FILES)
@settings(max_examples=40)
@given(edits=st.lists(st.tuples(st.floats(0, 1), st.sampled_from(JUNK)), max_size=3))
@example(edits=[(0.4, b"1e999")])  # in the EDF file, a signal's range
def test_damage_gives_a_recording_or_a_message(tmp_path, name, edits):
    content = FILES[name]
    for share, junk in edits:
        at = round(share * len(content))
        content = content[:at] + junk + content[at + max(len(junk), 1) :]
    (path := tmp_path / name).write_bytes(content)
    if name.endswith("events.tsv"):
        (path := tmp_path / "sub-1_eeg.edf").write_bytes(FILES["paused.edf"])
    try:
        recording = read_recording(path)
    except StreamerError:
        if not edits:
            raise
    else:
        assert len(recording.samples) == len(recording.times) > 1
        assert np.isfinite([(marker.t, marker.duration) for marker in recording.markers]).all()

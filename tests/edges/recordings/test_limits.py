"""Small files that claim to be huge are refused before the work."""

import gzip
import struct
import zipfile
from pathlib import Path

import pytest

from streamer import Model, StreamerError
from streamer.base.settings.loading import load_settings
from streamer.edges.recordings.reading import read_recording

MODEL = Path(__file__).parents[2] / "fixtures" / "v1" / "default.model"


def chunk(tag, content):
    return struct.pack("<BIH", 4, len(content) + 2, tag) + content


def xdf(n_channels, n_samples=0):
    fields = {
        "name": "a",
        "channel_count": n_channels,
        "nominal_srate": 250,
        "channel_format": "float32",
    }
    header = "".join(f"<{key}>{value}</{key}>" for key, value in fields.items())
    samples = chunk(3, struct.pack("<IBI", 1, 4, n_samples)) if n_samples else b""
    return b"XDF:" + chunk(2, b"\1\0\0\0" + f"<info>{header}</info>".encode()) + samples


def model(path, header=lambda old: old, packing=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(MODEL) as old, zipfile.ZipFile(path, "w", packing) as new:
        for name in old.namelist():
            new.writestr(name, header(old.read(name)) if name == "header.json" else old.read(name))


CASES = {
    "channels.xdf": (lambda p: p.write_bytes(xdf(10**8)), "100,000,000 channels"),
    "samples.xdf": (lambda p: p.write_bytes(xdf(500, 10**9)), "more samples than it holds"),
    "packed.xdfz": (
        lambda p: p.write_bytes(gzip.compress(xdf(1) + chunk(9, bytes(2**25)), 1)),
        "unpacks",
    ),
    "bzip2.model": (lambda p: model(p, packing=zipfile.ZIP_BZIP2), "packed in a way"),
    "header.model": (lambda p: model(p, lambda old: old + b" " * 2**21), "header is over"),
    "step.model": (
        lambda p: model(p, lambda old: old.replace(b'"step_s": 0.125', b'"step_s": 1e-7')),
        "1e-07 s",
    ),
    "nested.toml": (lambda p: p.write_text("a = " + "[" * 5000 + "]" * 5000), "nested too deeply"),
}


@pytest.mark.parametrize("name", CASES)
def test_it_is_refused_with_the_cause(tmp_path, name):
    write, cause = CASES[name]
    write(path := tmp_path / name)
    with pytest.raises(StreamerError, match=cause):
        {".model": Model.load, ".toml": load_settings}.get(path.suffix, read_recording)(path)

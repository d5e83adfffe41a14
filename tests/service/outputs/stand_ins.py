"""Stand-ins for OpenViBE 2.1 and BCI2000 3.6, with those programs' own defaults and habits."""

import re
import socket
import struct
from pathlib import Path
from urllib.parse import quote, unquote

import numpy as np
import pylsl

from tests.support import PATIENCE_S, free_port

DEPLOY = Path(__file__).parents[3] / "deploy"


class OpenVibeDriver:
    """The acquisition server's LSL driver: formats decide, clocks are not corrected."""

    SILENCE_S, ARTIFACT, NO_ARTIFACT = 2, 33538, 33537

    @staticmethod
    def signals_offered():
        """What Driver Properties lists. It preselects the first, whatever its type."""
        streams = pylsl.resolve_streams(1)
        return {s.name() for s in streams if s.channel_format() == pylsl.cf_float32}

    def __init__(self, signal_name, marker_name):
        signal, markers = (
            pylsl.resolve_byprop("name", n, timeout=PATIENCE_S)[0]
            for n in (signal_name, marker_name)
        )
        assert signal.channel_format() == pylsl.cf_float32, "not listed as a signal"
        assert markers.channel_format() == pylsl.cf_int32, "not listed as markers"
        assert markers.channel_count() == 1, "acquisition fails"
        self.sfreq = int(signal.nominal_srate())
        self._signal, self._markers = (
            pylsl.StreamInlet(s, recover=False) for s in (signal, markers)
        )
        self.labels = self._signal.info(PATIENCE_S).get_channel_labels()
        for inlet in (self._signal, self._markers):
            inlet.open_stream(PATIENCE_S)

    def acquire(self, n_samples):
        """Return the first stamp, and each stimulation's code and date. Gaps are joined."""
        stamps, own = [], []
        while len(stamps) < n_samples:
            wanted = n_samples - len(stamps)
            _, came = self._signal.pull_chunk(self.SILENCE_S, wanted, min_samples=1)
            if came and len(own) % 2:
                own.append((self.NO_ARTIFACT, len(stamps) / self.sfreq))
            elif not came and not len(own) % 2:  # it pads the block, and marks that
                own.append((self.ARTIFACT, len(stamps) / self.sfreq))
            stamps += came
        codes, dates = self._markers.pull_chunk(0.5)
        return stamps[0], own + [
            (code, max(date - stamps[0], 0)) for (code,), date in zip(codes, dates, strict=True)
        ]


class TagServer:
    """OpenViBE's TCP tagging port. It is open from Play to Stop only, and never sends a byte."""

    def __init__(self):
        self._port = free_port()
        self.address = f"127.0.0.1:{self._port}"

    def play(self):
        with socket.create_server(("127.0.0.1", self._port)) as server:
            server.settimeout(PATIENCE_S)
            self._connection, _ = server.accept()
        self._connection.settimeout(PATIENCE_S)

    def stop(self):
        self._connection.close()

    def read(self):
        flags, code, stamp = struct.unpack("=QQQ", self._connection.recv(24, socket.MSG_WAITALL))
        assert (flags, stamp) == (4, 0), "only stamping on arrival needs no shared clock"
        return code


def bci2000_parameters(fragment):
    """BCI2000's defaults, under a parameter fragment. Lists lose their count."""
    parameters = {
        "StreamSelectionProperty": "type", "StreamSelectionPropertyValue": "EEG",
        "SampleBlockSize": "16", "SourceBufferSize": "2s", "ChannelNames": ["auto"],
        "ConnectorInputAddress": "", "ConnectorInputFilter": [],
    }  # fmt: skip
    for line in Path(fragment).read_text().splitlines():
        _, kind, name, *values = map(unquote, line.partition(" //")[0].split())
        assert name.removesuffix("=") in parameters, f"BCI2000 has no {name}"
        assert len(values) == (1 + int(values[0]) if kind == "list" else 1), line
        parameters[name[:-1]] = values[1:] if kind == "list" else values[0]
    return parameters


class LslSource:
    """BCI2000's source module, after Set Config. It ignores labels and timestamps."""

    def __init__(self, fragment):
        given = bci2000_parameters(fragment)
        query = given["StreamSelectionProperty"], given["StreamSelectionPropertyValue"]
        info = pylsl.resolve_byprop(*query, timeout=PATIENCE_S)[0]
        self.sfreq, self.block = info.nominal_srate(), int(given["SampleBlockSize"])
        self.timeout_s = 2 * float(given["SourceBufferSize"].removesuffix("s"))
        self.names = given["ChannelNames"]
        if self.names == ["auto"]:
            self.names = [f"Ch {i}" for i in range(info.channel_count())]
        assert len(self.names) == info.channel_count()
        self._inlet = pylsl.StreamInlet(info)
        self._inlet.open_stream(PATIENCE_S)

    def record(self, n_blocks, path):
        samples, _ = self._inlet.pull_chunk(PATIENCE_S, n_blocks * self.block)
        n = len(self.names)
        lines = [
            f" SourceCh= {n} StatevectorLen= 1 DataFormat= float32",
            "[ State Vector Definition ] ",
            "Running 1 0 0 0",
            "__pad0 7 0 0 1",
            "[ Parameter Definition ] ",
            f"Source float SamplingRate= {self.sfreq:g}Hz // rate",
            f"Source list SourceChOffset= {n}{' 0' * n} // offsets",
            f"Source list SourceChGain= {n}{' 1muV' * n} // gains",
            f"Source list ChannelNames= {n} {' '.join(map(quote, self.names))} // names",
            "\r\n",
        ]
        rest = "\r\n".join(lines)
        rows = (row.tobytes() + b"\1" for row in np.array(samples, "<f4"))
        header = f"BCI2000V= 1.1 HeaderLen= {len(rest) + 31:6}{rest}"
        path.write_bytes(header.encode() + b"".join(rows))


class AppConnector:
    """BCI2000's input connector, set up from the shipped script and parameter fragment."""

    def __init__(self):
        script = (DEPLOY / "bci2000/streamer.bat").read_text()
        self._bits = {
            name: int(bits) for name, bits in re.findall(r"Add state (\w+) (\d+)", script)
        }
        self._allowed = bci2000_parameters(DEPLOY / "bci2000/streamer.prm")["ConnectorInputFilter"]
        self.states = dict.fromkeys(self._bits, 0)
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.settimeout(PATIENCE_S)
        self.address = f"127.0.0.1:{self.socket.getsockname()[1]}"

    def read_batch(self):
        batch = self.socket.recv(4096).decode("ascii")
        assert re.fullmatch(r"(\w+ \d+\n)+", batch), f"discarded: {batch!r}"
        for name, value in map(str.split, batch.splitlines()):
            assert name in self._allowed, f"{name} is filtered out"
            assert int(value) < 2 ** self._bits[name], f"{name} overflows"
            self.states[name] = int(value)
        return dict(self.states)

"""Strict stand-ins for OpenViBE and BCI2000, which enforce the rules in their source code."""

import re
import socket
import struct
from pathlib import Path

import pylsl

from tests.support import PATIENCE_S

DEPLOY = Path(__file__).parents[2] / "deploy"


class OpenVibeDriver:
    """The acquisition server's LSL driver: formats decide, clocks are not corrected."""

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
        """Return the block's first stamp, and each stimulation's code and date in it."""
        _, stamps = self._signal.pull_chunk(PATIENCE_S, n_samples)
        assert len(stamps) == n_samples, "the block is padded with NaN"
        codes, dates = self._markers.pull_chunk(0.5)
        return stamps[0], [
            (code, max(date - stamps[0], 0)) for (code,), date in zip(codes, dates, strict=True)
        ]


class TagServer:
    """OpenViBE's TCP tagging port."""

    def __init__(self):
        self.socket = socket.create_server(("127.0.0.1", 0))
        self.socket.settimeout(PATIENCE_S)
        self.address = f"127.0.0.1:{self.socket.getsockname()[1]}"

    def read_until(self, last_code):
        codes, (connection, _) = [], self.socket.accept()
        connection.settimeout(PATIENCE_S)
        with self.socket, connection, connection.makefile("rb") as stream:
            while last_code not in codes:
                flags, code, stamp = struct.unpack("=QQQ", stream.read(24))
                assert (flags, stamp) == (4, 0), "only stamping on arrival needs no shared clock"
                codes.append(code)
        return codes


class AppConnector:
    """BCI2000's input connector, set up from the shipped script and parameter fragment."""

    def __init__(self):
        script, fragment = (
            (DEPLOY / "bci2000" / f"streamer.{end}").read_text() for end in ("bat", "prm")
        )
        self._bits = {
            name: int(bits) for name, bits in re.findall(r"Add state (\w+) (\d+)", script)
        }
        count, *names = re.search(r"ConnectorInputFilter= (.*?) //", fragment)[1].split()
        self._allowed = names[: int(count)]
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

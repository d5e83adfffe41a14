"""Writing BrainVision files, which only ever grow and so stay readable if the writer dies."""

import os
import re
from pathlib import Path
from types import TracebackType
from typing import Self

import numpy as np

from streamer.common.arrays import Floats
from streamer.sources.signal_format import MICROVOLTS, SignalFormat

SUFFIXES = (".vhdr", ".vmrk", ".eeg")
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]|\\(?=u|1)")


def escape(text: str) -> str:
    r"""One line with no commas. The format spells a comma `\1`; the `\uXXXX` form is ours."""
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text).replace(",", r"\1")


def unescape(text: str) -> str:
    """Undo `escape`, after MNE has restored the commas."""
    return re.sub(r"\\u(00[0-9a-f]{2}|202[89])", lambda match: chr(int(match[1], 16)), text)


class BrainVisionWriter:
    def __init__(self, path: Path, signal_format: SignalFormat) -> None:
        self._sfreq = signal_format.sfreq
        self._n_markers = 0
        data, markers = path.with_suffix(".eeg"), path.with_suffix(".vmrk")
        common = f"\n[Common Infos]\nCodepage=UTF-8\nDataFile={data.name}\n"
        channels = "".join(
            f"Ch{i}={escape(channel.label)},,1,{'µV' if channel.unit == MICROVOLTS else 'n/a'}\n"
            for i, channel in enumerate(signal_format.channels, 1)
        )
        with path.open("x", encoding="utf-8") as header:
            header.write(
                f"Brain Vision Data Exchange Header File Version 1.0\n{common}"
                f"MarkerFile={markers.name}\nDataFormat=BINARY\nDataOrientation=MULTIPLEXED\n"
                f"NumberOfChannels={len(signal_format.channels)}\n"
                f"SamplingInterval={1e6 / signal_format.sfreq!r}\n"
                f"\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n\n[Channel Infos]\n{channels}"
            )
        # Unbuffered, so that whatever was appended survives the process.
        self._data, self._markers = data.open("xb", 0), markers.open("xb", 0)
        self._write_line(
            f"Brain Vision Data Exchange Marker File, Version 1.0\n{common}\n[Marker Infos]"
        )

    def append(self, samples: Floats) -> None:
        with np.errstate(over="ignore"):
            rest = memoryview(samples.astype("<f4").tobytes())
        while rest:  # a short write precedes the error of a full disk
            rest = rest[self._data.write(rest) :]

    def mark(self, position: float, text: str, duration_s: float = 0.0) -> None:
        """`position` counts samples from 0."""
        self._n_markers += 1
        size = max(1, round(duration_s * self._sfreq))
        self._write_line(
            f"Mk{self._n_markers}=Comment,{escape(text)},{round(position) + 1},{size},0"
        )

    def sync(self) -> None:
        os.fsync(self._data.fileno())
        os.fsync(self._markers.fileno())

    def close(self) -> None:
        self._data.close()
        self._markers.close()

    def _write_line(self, line: str) -> None:
        data, start = f"{line}\n".encode(errors="replace"), self._markers.tell()
        if self._markers.write(data) < len(data):  # half a line would make the file unreadable
            self._markers.truncate(start)
            raise OSError("No space left on device")

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self,
        kind: type[BaseException] | None,
        error: BaseException | None,
        trace: TracebackType | None,
    ) -> None:
        self.close()

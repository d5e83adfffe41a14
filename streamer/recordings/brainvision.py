"""BrainVision files. Ours only ever grow, and so stay readable if the writer dies."""

import logging
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from types import TracebackType
from typing import Self

import numpy as np

from streamer.common.arrays import Floats
from streamer.sources.signal_format import MICROVOLTS, SignalFormat

log = logging.getLogger(__name__)

SUFFIXES = (".vhdr", ".vmrk", ".eeg")
_UNSAFE = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]|\\(?=u|1)|\[(?=Comment\])")
_TYPED = re.compile(
    r"(Stimulus|Response|New Segment|SyncStatus|Scanner|Optic|Bad Interval)/(.*)", re.S
)
_PARTS = re.compile(rb"(?mi)^(DataFile|MarkerFile)=(.*?)\s*?$")


def escape(text: str) -> str:
    r"""One line with no commas. The format spells a comma `\1`; the `\uXXXX` form is ours."""
    return _UNSAFE.sub(lambda match: f"\\u{ord(match[0]):04x}", text).replace(",", r"\1")


def unescape(text: str) -> str:
    """Undo `escape`, after MNE has restored the commas."""
    return re.sub(r"\\u(00[0-9a-f]{2}|202[89])", lambda match: chr(int(match[1], 16)), text)


def marker_of(annotation: str) -> str:
    """Undo `BrainVisionWriter.mark`, from MNE's TYPE/DESCRIPTION."""
    kind, _, text = annotation.partition("/")
    if kind == "Comment":
        return unescape(text)
    return unescape(kind if _is_bad(kind) and not text and kind != "Bad Interval" else annotation)


def _is_bad(text: str) -> bool:
    """MNE rejects a span only if its annotation starts so, which here is its type."""
    return text.lower().startswith("bad") and "/" not in text


@contextmanager
def with_companions(path: Path) -> Iterator[Path]:
    """A header that opens, also if its files were renamed along with it."""

    def mended(line: re.Match[bytes]) -> bytes:
        named = path.with_name(Path(line[2].decode("utf-8", "replace")).name or path.name)
        suffixes = [named.suffix, ".eeg", ".dat"] if line[1].lower() == b"datafile" else [".vmrk"]
        found = next((p for p in (named, *map(path.with_suffix, suffixes)) if p.is_file()), named)
        renamed.append(found != named)
        return b"%s=%s" % (line[1], os.fsencode(found.absolute()))

    renamed: list[bool] = []
    header = _PARTS.sub(mended, path.read_bytes()) if path.suffix.lower() == ".vhdr" else b""
    if not any(renamed):
        yield path
        return
    log.warning("%s names files that are not there, so those of its own name are read.", path)
    with tempfile.TemporaryDirectory(prefix="streamer-") as scratch:
        Path(scratch, path.name).write_bytes(header)
        yield Path(scratch, path.name)


class BrainVisionWriter:
    def __init__(
        self, path: Path, signal_format: SignalFormat, date: datetime | None = None
    ) -> None:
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
        if date:
            self._n_markers = 1
            self._write_line(f"Mk1=New Segment,,1,1,0,{date:%Y%m%d%H%M%S%f}")

    def append(self, samples: Floats) -> None:
        with np.errstate(over="ignore"):
            rest = memoryview(samples.astype("<f4").tobytes())
        while rest:  # a short write precedes the error of a full disk
            rest = rest[self._data.write(rest) :]

    def mark(self, position: float, text: str, duration_s: float = 0.0) -> None:
        """`position` counts samples from 0."""
        self._n_markers += 1
        size = max(1, round(duration_s * self._sfreq))
        typed = _TYPED.fullmatch(text)
        kind, text = typed.groups() if typed else (text, "") if _is_bad(text) else ("Comment", text)
        self._write_line(
            f"Mk{self._n_markers}={escape(kind)},{escape(text)},{round(position) + 1},{size},0"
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

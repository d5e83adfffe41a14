"""Writing EDF and BDF, a few records at a time. Each channel keeps its own rate."""

import logging
import math
import unicodedata
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.common.labels import unique
from streamer.common.rows import BLOCK_VALUES, Rows
from streamer.recordings.edf import annotations
from streamer.recordings.edf.header import (
    FIELD_CHARS,
    LABEL_CHARS,
    TEXT_CHARS,
    YEARS,
    Header,
    Signal,
    for_edf_plus,
    patient_field,
    recording_field,
)
from streamer.recordings.edf.scaling import counts_of
from streamer.recordings.edf.storage import Storage, storage_for
from streamer.recordings.extent import extents
from streamer.recordings.metadata import Metadata
from streamer.recordings.recording import OpenRecording
from streamer.recordings.resampling import ratio_of
from streamer.sources.channels import declared_kind
from streamer.sources.description import Channel, Scaling
from streamer.sources.markers import on_one_line

log = logging.getLogger(__name__)

LONGEST_RECORD_S = 10  # unless a slow channel needs more


class _Column(NamedTuple):
    storage: Storage
    length: int  # samples a record
    own: Rows | None  # if it is not taken from the recording's samples


def write_edf(recording: OpenRecording, path: Path) -> None:
    """BDF, if the name says so."""
    width, signal_format = 3 if path.suffix == ".bdf" else 2, recording.signal_format
    channels, sfreq, n_samples = signal_format.channels, signal_format.sfreq, len(recording.samples)
    ratios = [ratio_of(channel.sfreq or sfreq, sfreq) for channel in channels]
    length = _record_length(n_samples, sfreq, math.lcm(*(ratio.denominator for ratio in ratios)))
    if padding := -n_samples % length:
        log.warning("EDF holds whole records, so the last sample is repeated %d times.", padding)
    n_records, columns = (n_samples + padding) // length, _columns(recording, ratios, length, width)
    signals = _signals(channels, columns)
    header = _header(recording.metadata, width, n_records, length / sfreq, signals)
    notes = _Notes(recording, header, length)
    if notes.are_needed:
        header = notes.added_to(header)
    _warn_of_cuts(channels, header)
    batch = max(BLOCK_VALUES // sum(column.length for column in columns), 1)
    with path.open("wb") as file:
        file.write(header.to_bytes())
        for first in range(0, n_records, batch):
            records = range(first, min(first + batch, n_records))
            block = _taken(recording.samples, records, length)
            parts = [
                _encoded(
                    block[:, [i]] if c.own is None else _taken(c.own, records, c.length), c, width
                )
                for i, c in enumerate(columns)
            ]
            for record, row in zip(records, np.hstack(parts), strict=True):
                file.write(row.tobytes() + (notes.of(record) if notes.are_needed else b""))


def _record_length(n_samples: int, sfreq: float, multiple: int) -> int:
    """The samples in a record: one whose duration the header can state, with the least padding."""
    lengths = [
        n
        for n in range(multiple, max(round(LONGEST_RECORD_S * sfreq), 10 * multiple + 1), multiple)
        if len(repr(n / sfreq).removesuffix(".0")) <= FIELD_CHARS and n / (n / sfreq) == sfreq
    ]
    if not lengths:
        raise StreamerError(f"EDF cannot state a rate of {sfreq:g} Hz. Write .fif or .vhdr.")
    usual = [n for n in lengths if sfreq / 2 <= n <= 2 * sfreq]  # which other readers expect
    return min(usual or lengths, key=lambda n: (-n_samples % n, abs(n - sfreq)))


def _columns(
    recording: OpenRecording, ratios: Sequence[Fraction], length: int, width: int
) -> list[_Column]:
    columns, shared = [], extents(recording.samples, recording.signal_format.channels)
    for i, channel in enumerate(recording.signal_format.channels):
        own = recording.own_samples.get(i)
        extent = shared[i] if own is None else extents(own, [channel])[0]
        columns.append(_Column(storage_for(channel, extent, width), int(ratios[i] * length), own))
    if losses := [loss for column in columns for loss in column.storage.losses]:
        remedy = ".bdf or .fif" if width == 2 else ".fif"
        log.warning(
            "In %s's %d bits, %s. Write %s to keep more.",
            "EDF" if width == 2 else "BDF", 8 * width, "; ".join(losses), remedy,
        )  # fmt: skip
    return columns


def _taken(rows: Rows, records: range, length: int) -> Floats:
    """The last sample is repeated to fill the last record."""
    start = min(records.start * length, len(rows) - 1)
    values = rows[start : records.stop * length][: len(records) * length]
    return np.pad(values, ((0, len(records) * length - len(values)), (0, 0)), "edge")


def _encoded(values: Floats, column: _Column, width: int) -> "np.typing.NDArray[np.uint8]":
    """A row of bytes for each record."""
    counts = column.storage.counts(values).clip(*counts_of(width)).astype("<i4")
    return counts.view(np.uint8)[:, :width].reshape(-1, column.length * width)


def _signals(channels: Sequence[Channel], columns: Sequence[_Column]) -> tuple[Signal, ...]:
    labels = unique([_ascii(channel.label)[:LABEL_CHARS] for channel in channels])
    signals = []
    for label, channel, (storage, length, _) in zip(labels, channels, columns, strict=True):
        # The transducer is the one place where EDF can say what a label does not.
        says_kind = channel.kind in ("eog", "ecg", "emg") and declared_kind(Channel(label)) == "eeg"
        transducer = channel.transducer or channel.kind.upper() * says_kind
        signals.append(
            Signal(
                label[-LABEL_CHARS:], _ascii(transducer), _ascii(storage.unit), storage.scaling,
                _ascii(channel.filters), length,
            )
        )  # fmt: skip
    return tuple(signals)


def _ascii(text: str) -> str:
    for sign, spelling in {"µ": "u", "\u03bc": "u", "°": "deg", "Ω": "Ohm", "²": "^2"}.items():
        text = text.replace(sign, spelling)
    letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    return on_one_line("".join(letters)).encode("ascii", "replace").decode().strip()


def _header(
    metadata: Metadata, width: int, n_records: int, record_s: float, signals: tuple[Signal, ...]
) -> Header:
    start = metadata.start
    if start and start.year not in YEARS:
        log.warning("EDF cannot state the year %d, so the date is left out.", start.year)
        start = None
    patient, recording = metadata.edf_fields or (
        _ascii(patient_field(metadata.subject)),
        _ascii(recording_field(start, metadata.equipment)),
    )
    variant = "24BIT" * (width == 3)
    return Header(width, patient, recording, start, variant, n_records, record_s, signals)


class _Notes:
    """The annotation signal, which plain EDF goes without as long as there is nothing to put in."""

    def __init__(self, recording: OpenRecording, header: Header, length: int) -> None:
        self._record_s = header.record_s
        self._origin = header.start.microsecond / 1e6 if header.start else 0.0
        self._notes: dict[int, bytes] = defaultdict(bytes)
        labels, fields = [s.label for s in header.signals], (header.patient, header.recording)
        for marker in recording.markers:
            position = recording.position(marker.t)
            onset = self._origin + position / recording.signal_format.sfreq
            self._notes[int(position // length)] += annotations.annotation(marker, onset, labels)
        is_plus = for_edf_plus(*fields, header.start) == fields
        self.are_needed = bool(self._notes or self._origin or is_plus)
        longest = max(len(self._unpadded(record)) for record in range(header.n_records))
        self._size = math.ceil(longest / header.width) * header.width

    def added_to(self, header: Header) -> Header:
        name, (lowest, highest) = "EDF" if header.width == 2 else "BDF", counts_of(header.width)
        scaling = Scaling(str(lowest), str(highest), lowest, highest)
        signal = Signal(f"{name} Annotations", "", "", scaling, "", self._size // header.width)
        patient, recording = for_edf_plus(header.patient, header.recording, header.start)
        return replace(
            header,
            patient=patient,
            recording=recording,
            variant=f"{name}+C",
            signals=(*header.signals, signal),
        )

    def of(self, record: int) -> bytes:
        return self._unpadded(record).ljust(self._size, b"\0")

    def _unpadded(self, record: int) -> bytes:
        own_time = annotations.time_of_record(self._origin + record * self._record_s)
        return own_time + self._notes.get(record, b"")


def _warn_of_cuts(channels: Sequence[Channel], header: Header) -> None:
    pairs = list(zip(channels, header.signals, strict=False))
    cuts = [f"{c.label} becomes {s.label}" for c, s in pairs if c.label != s.label]
    cuts += [f"the unit {s.unit} is cut short" for _, s in pairs if len(s.unit) > FIELD_CHARS]
    texts = {
        "the patient's details": [header.patient],
        "the recording's details": [header.recording],
        "the filters": [signal.filters for signal in header.signals],
    }
    cuts += [
        f"{what} are cut short" for what, some in texts.items() if max(map(len, some)) > TEXT_CHARS
    ]
    if cuts:
        log.warning("EDF's header has short fields in ASCII, so %s.", "; ".join(cuts))

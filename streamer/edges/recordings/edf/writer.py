"""Writing EDF and BDF, a few records at a time. Each channel keeps its own rate."""

import logging
import math
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.labels import some, unique
from streamer.base.rows import BLOCK_VALUES, Rows
from streamer.base.system.text import in_ascii
from streamer.edges.recordings.edf.annotation_signal import AnnotationSignal
from streamer.edges.recordings.edf.header import (
    FIELD_CHARS,
    LABEL_CHARS,
    TEXT_CHARS,
    YEARS,
    Header,
    Signal,
    patient_field,
    recording_field,
)
from streamer.edges.recordings.edf.scaling import counts_of
from streamer.edges.recordings.edf.storage import Storage, storage_for
from streamer.edges.recordings.extent import extents
from streamer.edges.recordings.metadata import Metadata
from streamer.edges.recordings.recording import OpenRecording
from streamer.edges.recordings.resampling import ratio_of
from streamer.edges.sources.channels import declared_kind
from streamer.edges.sources.description import Channel

log = logging.getLogger(__name__)

LONGEST_RECORD_S = 10  # unless a slow channel needs more
RATE_ERROR = 1e-7  # which a rate has from being stored in 32 bits, as in FIF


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
    header = _header(recording.metadata, width, n_records, _stated_s(length, sfreq), signals)
    notes = AnnotationSignal(recording, header, length)
    if notes.are_needed:
        header = notes.added_to(header)
    _warn_of_cuts(channels, header)
    batch = max(BLOCK_VALUES // sum(column.length for column in columns), 1)
    with path.open("wb") as file:
        file.write(header.to_bytes())
        for first in range(0, n_records, batch):
            records = range(first, min(first + batch, n_records))
            block = _taken(recording.samples, records, length)
            parts = [_encoded(c, block[:, [i]], records, width) for i, c in enumerate(columns)]
            for record, row in zip(records, np.hstack(parts), strict=True):
                file.write(row.tobytes() + (notes.of(record) if notes.are_needed else b""))


def _record_length(n_samples: int, sfreq: float, multiple: int) -> int:
    """The samples in a record: one whose duration the header can state, with the least padding."""
    lengths = [
        n
        for n in range(multiple, max(round(LONGEST_RECORD_S * sfreq), 10 * multiple + 1), multiple)
        if math.isclose(_stated_s(n, sfreq), n / sfreq, rel_tol=RATE_ERROR)
    ]
    lengths = [n for n in lengths if n / _stated_s(n, sfreq) == sfreq] or lengths
    if not lengths:
        raise StreamerError(f"EDF cannot state a rate of {sfreq:g} Hz. Write .fif or .vhdr.")
    usual = [n for n in lengths if sfreq / 2 <= n <= 2 * sfreq]  # which other readers expect
    return min(usual or lengths, key=lambda n: (-n_samples % n, abs(n - sfreq)))


def _stated_s(length: int, sfreq: float) -> float:
    """A record's duration, to as many places as its field holds."""
    return round(length / sfreq, FIELD_CHARS - 1 - len(str(int(length / sfreq))))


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
            "EDF" if width == 2 else "BDF", 8 * width, some(losses), remedy,
        )  # fmt: skip
    return columns


def _taken(rows: Rows, records: range, length: int) -> Floats:
    """The last sample is repeated to fill the last record."""
    start = min(records.start * length, len(rows) - 1)
    values = rows[start : records.stop * length][: len(records) * length]
    return np.pad(values, ((0, len(records) * length - len(values)), (0, 0)), "edge")


def _encoded(column: _Column, shared: Floats, records: range, width: int) -> NDArray[np.uint8]:
    """A row of bytes for each record."""
    values = shared if column.own is None else _taken(column.own, records, column.length)
    counts = column.storage.counts(values).clip(*counts_of(width)).astype("<i4")
    return counts.view(np.uint8)[:, :width].reshape(-1, column.length * width)


def _signals(channels: Sequence[Channel], columns: Sequence[_Column]) -> tuple[Signal, ...]:
    labels = unique([in_ascii(channel.label)[:LABEL_CHARS] for channel in channels])
    signals = []
    for label, channel, (storage, length, _) in zip(labels, channels, columns, strict=True):
        # The transducer is the one place where EDF can say what a label does not.
        says_kind = channel.kind in ("eog", "ecg", "emg") and declared_kind(Channel(label)) == "eeg"
        transducer = channel.transducer or channel.kind.upper() * says_kind
        signals.append(
            Signal(
                label[-LABEL_CHARS:], in_ascii(transducer), in_ascii(storage.unit), storage.scaling,
                in_ascii(channel.filters), length,
            )
        )  # fmt: skip
    return tuple(signals)


def _header(
    metadata: Metadata, width: int, n_records: int, record_s: float, signals: tuple[Signal, ...]
) -> Header:
    start = metadata.start
    if start and start.year not in YEARS:
        log.warning("EDF cannot state the year %d, so the date is left out.", start.year)
        start = None
    patient, recording = metadata.edf_fields or (
        patient_field(metadata.subject),
        recording_field(start, metadata.equipment),
    )
    if not (metadata.edf_fields or (patient + recording).isascii()):
        log.warning("EDF's header is in ASCII, so the subject or the equipment is respelled.")
        patient, recording = in_ascii(patient), in_ascii(recording)
    variant = "24BIT" * (width == 3)
    return Header(width, patient, recording, start, variant, n_records, record_s, signals)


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
        f"{what} are cut short" for what, text in texts.items() if max(map(len, text)) > TEXT_CHARS
    ]
    if cuts:
        log.warning("EDF's header has short fields in ASCII, so %s.", some(cuts))

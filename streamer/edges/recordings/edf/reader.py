"""Reading EDF and BDF. Every signal keeps its own unit, rate and scaling."""

import logging
import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta
from pathlib import Path

import numpy as np

from streamer.base import limits
from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.events import Marker
from streamer.base.rows import LazyRows, Rows, counted, mapped
from streamer.base.settings.config import Config
from streamer.edges.recordings.bids.tables import with_channel_table
from streamer.edges.recordings.edf import annotations
from streamer.edges.recordings.edf.header import Header, Signal, equipment_and_rest, subject_in
from streamer.edges.recordings.edf.records import Records
from streamer.edges.recordings.edf.signal_types import apparent_types
from streamer.edges.recordings.metadata import Metadata
from streamer.edges.recordings.note import with_note
from streamer.edges.recordings.recording import Contents, check_values
from streamer.edges.recordings.resampling import held, interpolated, ratio_of
from streamer.edges.sources.channels import ELECTRODES
from streamer.edges.sources.description import Channel, Description
from streamer.edges.sources.signal_format import anticipate

log = logging.getLogger(__name__)


def read(path: Path, config: Config) -> Contents:
    header, n_records = _header(path)
    records = Records(path, header, n_records)
    picks = [i for i, signal in enumerate(header.signals) if not signal.is_annotations]
    signals = [header.signals[i] for i in picks]
    starts, markers = _annotations(path, records, [signal.label for signal in signals])
    origin = starts[0] if starts else 0.0
    equipment, comment = equipment_and_rest(header.patient, header.recording)
    metadata = Metadata(
        start=header.start and header.start + timedelta(seconds=origin),
        subject=subject_in(header.patient),
        equipment=equipment,
        comment=comment,
        edf_fields=(header.patient, header.recording),
    )
    channels = _channels(signals, header.record_s)
    description = Description(path.name, channels, 0, is_file_name=True)
    draft = Contents(description, np.empty(0), metadata=metadata)
    kinds = _kinds(with_channel_table(path, with_note(path, draft)).description, config)
    sfreq = _eeg_rate(channels, kinds)
    length = round(sfreq * header.record_s)
    check_values(path, n_records * length, len(picks), limits.MAX_STREAMED_VALUES)
    samples, own_samples = _samples(records, header, picks, kinds, length)
    channels = tuple(replace(c, sfreq=c.sfreq * (c.sfreq != sfreq)) for c in channels)
    contents = replace(
        draft,
        description=replace(description, channels=channels, sfreq=sfreq),
        samples=samples,
        own_samples=own_samples,
    )
    if header.variant.endswith("+D") and _has_pauses(starts, n_records, header.record_s, sfreq):
        stamps = _stamps(np.array(starts), length, sfreq)
        return replace(contents, stamps=stamps, timed_markers=markers, stamps_are_seconds=True)
    return replace(
        contents, indexed_markers=[replace(m, t=(m.t - origin) * sfreq) for m in markers]
    )


def _header(path: Path) -> tuple[Header, int]:
    """And the number of records that are really there."""
    try:
        with path.open("rb") as file:
            header = Header.read(file)
    except (ValueError, OverflowError) as error:
        raise StreamerError(
            f"Cannot read {path}: {error}. Check that it is a complete EDF or BDF file."
        ) from None
    if all(signal.is_annotations for signal in header.signals):
        raise StreamerError(f"{path} holds only annotations. Open the file with their signals.")
    if not 0 < header.record_s < math.inf:
        log.warning("%s does not say how long its records are; taking them as 1 s.", path)
        header = replace(header, record_s=1.0)
    n_records = (path.stat().st_size - header.n_bytes) // header.record_bytes
    if not n_records:
        raise StreamerError(f"{path} holds no signal. Check that the recording was saved.")
    if header.n_records not in (-1, n_records):
        more = "shorter" if n_records < header.n_records else "longer"
        log.warning("%s is %s than its header says; reading what is there.", path, more)
    return header, n_records


def _annotations(
    path: Path, records: Records, labels: Sequence[str]
) -> tuple[list[float], list[Marker]]:
    """When each record starts, and the markers on that clock."""
    starts, notes = [], []
    try:
        for start, found in map(annotations.parse, records.annotations()):
            starts += [] if start is None else [start]
            notes += found
    except ValueError:
        raise StreamerError(
            f"Cannot read {path}: an annotation has no proper time. Check that it is complete."
        ) from None
    try:
        decoded = [(t, duration, text.decode()) for t, duration, text in notes]
    except UnicodeDecodeError:
        log.warning("The annotations of %s are not Unicode, so they are read as Latin-1.", path)
        decoded = [(t, duration, text.decode("latin-1")) for t, duration, text in notes]
    return starts, annotations.as_markers(decoded, labels)


def _channels(signals: Sequence[Signal], record_s: float) -> tuple[Channel, ...]:
    """Namesakes are numbered as MNE does it, since models know them by those names."""
    counts, seen, channels = Counter(s.label for s in signals), Counter[str](), []
    for signal, kind in zip(signals, apparent_types(signals, record_s), strict=True):
        suffix = f"-{seen[signal.label]}" * (counts[signal.label] > 1 and bool(signal.label))
        seen[signal.label] += 1
        channels.append(
            Channel(
                signal.label + suffix,
                signal.unit,
                kind,
                sfreq=round(signal.length / record_s, 9),
                transducer=signal.transducer,
                filters=signal.filters,
                scaling=signal.scaling,
            )
        )
    return tuple(channels)


def _kinds(description: Description, config: Config) -> list[str]:
    expected = anticipate(replace(description, sfreq=limits.MIN_SFREQ), config)
    assert expected
    return [channel.kind for channel in expected.channels]


def _eeg_rate(channels: Sequence[Channel], kinds: Sequence[str]) -> float:
    """The fastest EEG's. If that is too slow to clean, the nearest of another signal will do."""
    eeg = max(c.sfreq for c, kind in zip(channels, kinds, strict=True) if kind == "eeg")
    enough = max(eeg, limits.MIN_SFREQ)
    return min((c.sfreq for c in channels if c.sfreq >= enough), default=eeg)


def _samples(
    records: Records, header: Header, picks: Sequence[int], kinds: Sequence[str], length: int
) -> tuple[Rows, dict[int, Rows]]:
    """All signals at `length` samples a record, and as stored wherever that differs."""
    signals = [header.signals[pick] for pick in picks]
    alike = [i for i, signal in enumerate(signals) if signal.length == length]
    together = records.values([picks[i] for i in alike])
    own: dict[int, Rows] = {}
    apart: dict[int, Rows] = {}
    for i, (signal, kind) in enumerate(zip(signals, kinds, strict=True)):
        if signal.length != length:
            own[i] = records.values([picks[i]])
            is_smooth = kind == "eeg" or (kind in ELECTRODES and signal.length > length)
            resample = interpolated if is_smooth else held
            apart[i] = resample(own[i], ratio_of(length, signal.length), len(together))

    def read(start: int, stop: int) -> Floats:
        block = np.empty((stop - start, len(picks)))
        block[:, alike] = together[start:stop]
        for i, rows in apart.items():
            block[:, i : i + 1] = rows[start:stop]
        return block

    return (LazyRows((len(together), len(picks)), read) if apart else together), own


def _has_pauses(starts: Sequence[float], n_records: int, record_s: float, sfreq: float) -> bool:
    return len(starts) == n_records and bool(
        (np.abs(np.diff(starts) - record_s) * sfreq > 0.5).any()
    )


def _stamps(starts: Floats, length: int, sfreq: float) -> Rows:
    indices = counted(len(starts) * length, 1)
    return mapped(indices, lambda i: starts[i.astype(int) // length] + i % length / sfreq)

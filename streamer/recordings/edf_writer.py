"""Saving EDF+ a record at a time. The libraries need all samples at once, or cut markers short."""

import logging
from collections import defaultdict
from pathlib import Path

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.common.labels import unique
from streamer.common.rows import blocks
from streamer.recordings.recording import OpenRecording
from streamer.sources.markers import on_one_line
from streamer.sources.signal_format import MICROVOLTS

log = logging.getLogger(__name__)

LABEL_CHARS = 16
FIELD_CHARS = 8
YEARS = range(1985, 2085)
LARGEST = 9_999_999  # what fits a header field, with a sign
LOWEST, STEPS = -(2**15), 2**16 - 1
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
# Label, transducer, unit, physical range, digital range, filters, samples a record, reserved.
_SIGNAL_FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)


def write_edf(recording: OpenRecording, path: Path) -> None:
    n_samples, sfreq = len(recording.samples), recording.signal_format.sfreq
    length = _record_length(n_samples, sfreq)
    if padding := -n_samples % length:
        log.warning("EDF holds whole records, so the last sample is repeated %d times.", padding)
    n_records, (low, high) = (n_samples + padding) // length, _ranges(recording)
    notes = _notes(recording, length)

    def note_of(record: int) -> bytes:
        return f"+{_seconds(record * length / sfreq)}\x14\x14\0".encode() + notes.get(record, b"")

    note_words = (max(len(note_of(record)) for record in range(n_records)) + 1) // 2
    with path.open("wb") as file:
        file.write(_header(recording, n_records, length, (low, high), note_words))
        for record in range(n_records):
            values = recording.samples[record * length : (record + 1) * length]
            values = np.pad(values, ((0, length - len(values)), (0, 0)), "edge")
            digital = np.round((values - low) * (STEPS / (high - low))) + LOWEST
            file.write(digital.T.astype("<i2").tobytes())
            file.write(note_of(record).ljust(2 * note_words, b"\0"))


def _record_length(n_samples: int, sfreq: float) -> int:
    """The samples in a record: one whose duration the header can state, with the least padding."""
    lengths = [
        n
        for n in range(1, round(10 * sfreq))
        if len(repr(n / sfreq)) <= FIELD_CHARS and n / (n / sfreq) == sfreq
    ]
    if not lengths:
        raise StreamerError(f"EDF cannot state a rate of {sfreq:g} Hz. Write .fif or .vhdr.")
    usual = [n for n in lengths if sfreq / 2 <= n <= 2 * sfreq]  # which other readers expect
    return min(usual or lengths, key=lambda n: (-n_samples % n, abs(n - sfreq)))


def _ranges(recording: OpenRecording) -> tuple[Floats, Floats]:
    channels = recording.signal_format.channels
    low = high = recording.samples[0]
    is_code = np.array([channel.unit != MICROVOLTS for channel in channels])
    for block in blocks(recording.samples):
        if not np.abs(block).max() <= LARGEST - STEPS:
            raise StreamerError("EDF cannot hold this recording's values. Write .fif or .vhdr.")
        low, high = np.minimum(low, block.min(axis=0)), np.maximum(high, block.max(axis=0))
        is_code &= (block % 1 == 0).all(axis=0)
    low, spread = np.floor(low), np.maximum(np.ceil(high) - np.floor(low), 1)
    for channel, step in zip(channels, spread / STEPS, strict=True):
        if channel.kind == "eeg" and step > 1:
            log.warning("EDF's 16 bits resolve %s to only %.1f µV.", channel.label, step)
    return low, low + np.where(is_code & (spread <= STEPS), STEPS, spread)  # codes stay exact


def _notes(recording: OpenRecording, length: int) -> dict[int, bytes]:
    notes: dict[int, bytes] = defaultdict(bytes)
    for marker in recording.markers:
        position = recording.position(marker.t)
        onset, duration = position / recording.signal_format.sfreq, max(marker.duration, 0)
        note = f"+{_seconds(onset)}\x15{_seconds(duration)}\x14{on_one_line(marker.text)}\x14\0"
        notes[int(position // length)] += note.encode(errors="replace")
    return notes


def _seconds(seconds: float) -> str:
    return f"{seconds:.7f}".rstrip("0").rstrip(".")


def _header(
    recording: OpenRecording,
    n_records: int,
    length: int,
    ranges: tuple[Floats, Floats],
    note_words: int,
) -> bytes:
    channels, digital = recording.signal_format.channels, (LOWEST, LOWEST + STEPS)
    names = unique([c.label.encode("ascii", "replace").decode()[:LABEL_CHARS] for c in channels])
    units = ["uV" if channel.unit == MICROVOLTS else "" for channel in channels]
    signals = [
        (on_one_line(name[-LABEL_CHARS:]), "", unit, int(low), int(high), *digital, "", length, "")
        for name, unit, low, high in zip(names, units, *ranges, strict=True)
    ]
    signals.append(("EDF Annotations", "", "", *digital, *digital, "", note_words, ""))
    date = recording.date if recording.date and recording.date.year in YEARS else None
    day = f"{date:%d}-{_MONTHS[date.month - 1]}-{date:%Y}" if date else "X"
    fields = [
        (0, 8),
        ("X X X X", 80),
        (f"Startdate {day} X X X", 80),
        (f"{date:%d.%m.%y%H.%M.%S}" if date else "01.01.8500.00.00", 16),
        (256 * (len(signals) + 1), 8),
        ("EDF+C", 44),
        (n_records, 8),
        (repr(length / recording.signal_format.sfreq).removesuffix(".0"), 8),
        (len(signals), 4),
        *((signal[i], width) for i, width in enumerate(_SIGNAL_FIELDS) for signal in signals),
    ]
    return "".join(str(value).ljust(width) for value, width in fields).encode("ascii")

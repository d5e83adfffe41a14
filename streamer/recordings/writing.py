"""Saving a recording as FIF, EDF, BrainVision or CSV."""

import csv
import json
import logging
from collections import defaultdict
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

import numpy as np

from streamer.common.errors import StreamerError
from streamer.common.labels import unique
from streamer.recordings import brainvision
from streamer.recordings.recording import Recording
from streamer.recordings.table import ANNOTATIONS
from streamer.sources.signal_format import MICROVOLTS
from streamer.system.files import atomic_output, check_writable

log = logging.getLogger(__name__)

EDF_LABEL_CHARS = 16
EDF_FIELD_CHARS = 8
EDF_YEARS = range(1985, 2085)
EDF_MAX = 9_999_999  # what fits a header field, with a sign
FLOAT32_WHOLE = 2**24


def check_output(path: Path, overwrite: bool) -> None:
    if path.suffix not in _WRITERS:
        raise StreamerError(f"Cannot write {path}. End its name with {', '.join(_WRITERS)}.")
    for suffix in brainvision.SUFFIXES if path.suffix == ".vhdr" else [path.suffix]:
        check_writable(path.with_suffix(suffix), overwrite)


def write_recording(recording: Recording, path: Path, overwrite: bool = False) -> None:
    check_output(path, overwrite)
    with atomic_output(path, overwrite) as scratch:
        _WRITERS[path.suffix](recording, scratch)


def _write_fif(recording: Recording, path: Path) -> None:
    import mne

    signal_format, info = recording.signal_format, recording.extras.get("mne_info")
    if info is None or (tuple(info["ch_names"]), info["sfreq"]) != (
        signal_format.labels,
        signal_format.sfreq,
    ):
        electrode = [c.unit == MICROVOLTS for c in signal_format.channels]
        kinds = [
            c.kind if c.kind == "stim" or (volts and c.kind != "misc") else "misc"
            for c, volts in zip(signal_format.channels, electrode, strict=True)
        ]
        info = mne.create_info(
            list(signal_format.labels), signal_format.sfreq, kinds, verbose="error"
        )
    to_volts = [
        1e-6 if channel.unit == MICROVOLTS and kind not in ("misc", "stim") else 1.0
        for channel, kind in zip(signal_format.channels, info.get_channel_types(), strict=True)
    ]
    if date := _date(recording):
        info.set_meas_date(date)
    raw = mne.io.RawArray((recording.samples * to_volts).T, info, verbose="error")
    markers = recording.markers
    onsets = [recording.position(marker.t) / signal_format.sfreq for marker in markers]
    notes = mne.Annotations(
        onsets, [m.duration for m in markers], [_one_line(m.text) for m in markers]
    )
    raw.set_annotations(notes, verbose="error")
    exact = np.abs(recording.samples).max() < FLOAT32_WHOLE
    raw.save(path, fmt="single" if exact else "double", verbose="error")


def _write_edf(recording: Recording, path: Path) -> None:
    import edfio

    signal_format = recording.signal_format
    record = _edf_record_length(len(recording.samples), signal_format.sfreq)
    if padding := -len(recording.samples) % record:
        log.warning(
            "EDF holds whole records only, so the last sample is repeated %d times.", padding
        )
    samples = np.pad(recording.samples, ((0, padding), (0, 0)), "edge")
    if np.abs(samples).max() > EDF_MAX:
        raise StreamerError("This recording has values too large for EDF. Write .fif or .vhdr.")
    names = [
        label.encode("ascii", "replace").decode()[:EDF_LABEL_CHARS]
        for label in signal_format.labels
    ]
    signals = []
    for name, channel, values in zip(unique(names), signal_format.channels, samples.T, strict=True):
        low, high = np.floor(values.min()), np.ceil(values.max())
        if channel.unit != MICROVOLTS and high - low < 2**16 and (values % 1 == 0).all():
            high = low + 2**16 - 1  # one step a unit, so that triggers stay exact
        elif channel.kind == "eeg" and high - low > 2**16:
            log.warning("EDF's 16 bits resolve %s to only %.1f µV.", name, (high - low) / 2**16)
        signals.append(
            edfio.EdfSignal(
                values,
                signal_format.sfreq,
                label=name[-EDF_LABEL_CHARS:],
                physical_dimension="uV" if channel.unit == MICROVOLTS else "",
                physical_range=(low, max(high, low + 1)),
            )
        )
    notes = [
        edfio.EdfAnnotation(
            recording.position(m.t) / signal_format.sfreq, m.duration, _one_line(m.text)
        )
        for m in recording.markers
    ]
    edf = edfio.Edf(signals, data_record_duration=record / signal_format.sfreq, annotations=notes)
    if (date := _date(recording)) and date.year in EDF_YEARS:
        edf.startdate, edf.starttime = date.date(), date.time().replace(microsecond=0)
    edf.write(path)


def _edf_record_length(n_samples: int, sfreq: float) -> int:
    """The samples in a record: one whose duration the header can state, with the least padding."""
    lengths = [
        n
        for n in range(1, round(10 * sfreq))
        if len(repr(n / sfreq)) <= EDF_FIELD_CHARS and n / (n / sfreq) == sfreq
    ]
    if not lengths:
        raise StreamerError(f"EDF cannot state a rate of {sfreq:g} Hz. Write .fif or .vhdr.")
    usual = [n for n in lengths if sfreq / 2 <= n <= 2 * sfreq]  # which other readers expect
    return min(usual or lengths, key=lambda n: (-n_samples % n, abs(n - sfreq)))


def _write_brainvision(recording: Recording, path: Path) -> None:
    with brainvision.BrainVisionWriter(path, recording.signal_format, _date(recording)) as writer:
        writer.append(recording.samples)
        for marker in recording.markers:
            writer.mark(recording.position(marker.t), marker.text, marker.duration)


def _write_csv(recording: Recording, path: Path) -> None:
    notes = defaultdict(list)
    for marker in recording.markers:
        notes[round(recording.position(marker.t))].append([marker.text, marker.duration])
    # The apostrophe keeps a spreadsheet from running a label as a formula.
    labels = ["'" * (label[0] in "=+-@'") + label for label in recording.signal_format.labels]
    styles = ["%.4f" if c.kind == "eeg" else "%.15g" for c in recording.signal_format.channels]
    row_style = ",".join(["%.6f", *styles])
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerow(
            ["time", *labels, *[ANNOTATIONS] * bool(notes)]
        )
        for i, (t, values) in enumerate(zip(recording.times, recording.samples, strict=True)):
            note = json.dumps(notes[i], ensure_ascii=False).replace('"', '""') if i in notes else ""
            tail = f',"{note}"' if note else "," * bool(notes)
            file.write(f"{row_style % (t, *values.tolist())}{tail}\n")


def _date(recording: Recording) -> datetime | None:
    info = recording.extras.get("mne_info")
    return info["meas_date"] if info else None


def _one_line(text: str) -> str:
    """Control characters separate the fields of EDF annotations, and end FIF strings."""
    return "".join(c if c >= " " else " " for c in text).replace("{COLON}", "{colon}") or " "


_WRITERS: dict[str, Callable[[Recording, Path], None]] = {
    ".fif": _write_fif,
    ".edf": _write_edf,
    ".vhdr": _write_brainvision,
    ".csv": _write_csv,
}

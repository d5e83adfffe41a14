"""The files that describe one cleaned recording in a derivative."""

import shutil
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import Any

from streamer.base.cleaning_run import CleaningRun
from streamer.base.system.files import atomic_output
from streamer.edges.recordings.bids.files import (
    MISSING,
    Row,
    read_json,
    write_json,
    write_table,
)
from streamer.edges.recordings.bids.names import datatype_of, inherited, root_of, sibling
from streamer.edges.recordings.bids.tables import INTRACRANIAL, channel_rows, event_rows
from streamer.edges.recordings.losses import Detail
from streamer.edges.recordings.recording import OpenRecording
from streamer.edges.recordings.writing import Sidecars
from streamer.edges.sources.description import Channel

RAW = "raw"  # the derivative's name for its source dataset
ENDINGS = ("channels.tsv", "events.tsv", "electrodes.tsv", "eeg.json", "ieeg.json")  # that matter
_TYPES = {"eeg": "EEG", "eog": "EOG", "ecg": "ECG", "emg": "EMG", "stim": "TRIG", "misc": "MISC"}
_COUNTS = {
    "EEGChannelCount": ("EEG",),
    "EOGChannelCount": ("EOG", "VEOG", "HEOG"),
    "ECGChannelCount": ("ECG",),
    "EMGChannelCount": ("EMG",),
    "TriggerChannelCount": ("TRIG",),
    "MISCChannelCount": ("MISC",),
    "MiscChannelCount": ("MISC",),
}


def sidecars_for(source: OpenRecording, output: Path) -> Sidecars:
    held = [Detail.KINDS, Detail.UNITS, Detail.BAD_MARKS, Detail.EQUIPMENT]
    held += [Detail.POSITIONS] * bool(inherited(source.path, "electrodes.tsv"))
    return Sidecars(held, lambda cleaned: _write(source, cleaned, output))


def _write(source: OpenRecording, cleaned: OpenRecording, output: Path) -> None:
    """What the source inherits is written out in full, since its names no longer all apply."""
    path, root = source.path, root_of(source.path)
    assert root
    new_root = output.absolute().parents[len(path.absolute().relative_to(root).parts) - 1]
    rows = _channel_rows(source, cleaned, output)
    write_table(sibling(output, "channels.tsv"), rows)
    write_json(output.with_suffix(".json"), _description(source, cleaned, rows, root))
    for ending in ("channels.json", "events.json"):
        if found := inherited(path, ending):
            write_json(sibling(output, ending), read_json(*found))
    events = _event_rows(source, cleaned)
    if events:
        write_table(sibling(output, "events.tsv"), events)
    stimuli = [root / "stimuli" / name for name in {row.get("stim_file") for row in events} if name]
    positions = [*inherited(path, "electrodes.tsv"), *inherited(path, "electrodes.json")]
    for file in [*positions, *stimuli]:
        if file.is_file() and ".." not in file.parts and file.is_relative_to(root):
            copy(file, new_root / file.relative_to(root))
    for file in inherited(path, "coordsystem.json"):
        write_json(new_root / file.relative_to(root), _pointing_back(read_json(file), path, root))


def copy(source: Path, target: Path) -> None:
    """Whole or not at all, as other jobs may copy the same."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with atomic_output(target, overwrite=True) as scratch:
        shutil.copyfile(source, scratch)


def _channel_rows(source: OpenRecording, cleaned: OpenRecording, output: Path) -> list[Row]:
    listed, run = channel_rows(source.path), cleaned.metadata.history[-1]
    sfreq, rows = cleaned.signal_format.sfreq, []
    for name, channel in zip(source.own_labels, cleaned.signal_format.channels, strict=True):
        row = listed.get(name, {})
        row = {"name": "", "type": "", "units": ""} | row
        row |= {"name": channel.label, "type": _type(row["type"], channel)}
        row["units"] = channel.known_unit.replace("uV", "µV") or row["units"]
        if channel.sfreq or row.get("sampling_frequency"):
            row["sampling_frequency"] = f"{channel.sfreq or sfreq:g}"
        if channel.is_bad or any(c.is_bad for c in cleaned.signal_format.channels):
            row["status"] = "bad" if channel.is_bad else row.get("status") or "good"
        rows.append(row | (_filter_cells(row, run) if channel.label in run.channels else {}))
    if datatype_of(output) == "ieeg":  # which demands these columns, in this place
        first = dict.fromkeys(("name", "type", "units", "low_cutoff", "high_cutoff"), "")
        return [first | row for row in rows]
    return rows


def _type(listed: str, channel: Channel) -> str:
    """The source's, unless it said EEG of something else, or the other way round."""
    is_brain = listed.upper() in ("EEG", *INTRACRANIAL)
    is_right = listed and (listed.upper() != "EEG" if channel.kind != "eeg" else is_brain)
    return listed.upper() if is_right else _TYPES[channel.kind]


def _filter_cells(row: Row, run: CleaningRun) -> Row:
    def higher(cell: str) -> float:
        return max(float(cell) if cell.replace(".", "", 1).isdigit() else 0, run.highpass_hz)

    cells = {"low_cutoff": f"{higher(row.get('low_cutoff', '')):g}"} if run.highpass_hz else {}
    if run.notches_hz:
        earlier = row.get("notch", "").strip("[]").replace(",", " ").split()
        notches = list(dict.fromkeys([*earlier, *(f"{hz:g}" for hz in run.notches_hz)]))
        cells["notch"] = notches[0] if len(notches) == 1 else f"[{', '.join(notches)}]"
    return cells


def _description(
    source: OpenRecording, cleaned: OpenRecording, rows: list[Row], root: Path
) -> dict[str, Any]:
    path, run, sfreq = source.path, cleaned.metadata.history[-1], cleaned.signal_format.sfreq
    datatype = datatype_of(path)
    entities = dict(entity.partition("-")[::2] for entity in path.stem.split("_"))
    fields: dict[str, Any] = {
        "TaskName": entities.get("task", MISSING),
        "EEGReference" if datatype == "eeg" else "iEEGReference": MISSING,
        "PowerLineFrequency": MISSING,
    }
    if cleaned.metadata.equipment:
        fields["ManufacturersModelName"] = cleaned.metadata.equipment
    fields |= read_json(*inherited(path, f"{datatype}.json"))
    earlier = fields.get("SoftwareFilters")
    filters = dict(earlier) if isinstance(earlier, dict) else {}
    n_runs = 1 + len(fields.get("StreamerHistory", ()))
    ours = "streamer" if n_runs == 1 else f"streamer, run {n_runs}"
    if run.highpass_hz:
        filters[f"High-pass ({ours})"] = {
            "Type": "Butterworth, causal", "Order": 2, "HalfPowerCutoffHz": run.highpass_hz,
        }  # fmt: skip
    if run.notches_hz:
        filters[f"Notch ({ours})"] = {"Type": "IIR, causal", "FrequenciesHz": run.notches_hz}
    types = Counter(row["type"] for row in rows)
    counts = {key: sum(types[t] for t in kinds) for key, kinds in _COUNTS.items() if key in fields}
    return fields | counts | {
        "Description": f"Cleaned by streamer {run.version} with {run.settings['method']}.",
        "Sources": [f"bids:{RAW}:{path.absolute().relative_to(root).as_posix()}"],
        "SamplingFrequency": _fastest(cleaned),
        "RecordingDuration": len(cleaned.samples) / sfreq,
        "SoftwareFilters": filters or MISSING,
        "StreamerHistory": [*fields.get("StreamerHistory", ()), asdict(run)],
    }  # fmt: skip


def _event_rows(source: OpenRecording, cleaned: OpenRecording) -> list[Row]:
    """The source's own, with every column. Only the samples' numbers follow a change of rate."""
    tables = inherited(source.path, "events.tsv")
    rows = event_rows(tables[-1]) if tables else []
    if _fastest(cleaned) != source.signal_format.source_sfreq:
        for row in (row for row in rows if row.get("sample") and row["onset"]):
            row["sample"] = str(round(float(row["onset"]) * _fastest(cleaned)))
    return rows


def _fastest(recording: OpenRecording) -> float:
    """The rate at which MNE reads it."""
    signal_format = recording.signal_format
    return max([signal_format.sfreq, *(channel.sfreq for channel in signal_format.channels)])


def _pointing_back(system: dict[str, Any], recording: Path, root: Path) -> dict[str, Any]:
    """The images that positions were meant for stay in the source dataset."""

    def in_source(path: str) -> str:
        if path.startswith("bids:"):
            return path.replace("bids::", f"bids:{RAW}:")
        subject = recording.stem.partition("_")[0]
        return f"bids:{RAW}:{path if (root / path).exists() else f'{subject}/{path}'}"

    if isinstance(meant := system.get("IntendedFor"), str | list):
        paths = in_source(meant) if isinstance(meant, str) else [in_source(str(p)) for p in meant]
        return system | {"IntendedFor": paths}
    return system

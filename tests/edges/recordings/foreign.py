"""Recordings that other libraries write and read, so that none of our code judges our files."""

import configparser
import csv
import html
import json
import struct
from typing import NamedTuple

import mne
import numpy as np
from scipy.io import savemat

from tests.support import needs_module

SI = {"uV": 1e-6, "µV": 1e-6, "microvolts": 1e-6, "mV": 1e-3, "V": 1.0, "uS": 1e-6, "S": 1.0}


class Signal(NamedTuple):
    label: str
    unit: str
    sfreq: float
    values: np.ndarray
    kind: str = "eeg"  # as MNE names it
    step: float = 0.0  # in its file

    def in_unit(self, unit):
        """Its values, in a unit that must be of the same quantity."""
        if unit == self.unit or {unit, self.unit} == {"degC", "°C"}:
            return self.values
        assert {unit, self.unit} <= {"uS", "S"} or not {unit, self.unit} & {"uS", "S"}
        return self.values * SI[self.unit] / SI[unit]


class Event(NamedTuple):
    t: float
    text: str
    duration: float = 0.0


def write(path, signals, events=()):
    """Returns the signals as the file has them."""
    return _WRITERS[path.suffix](path, signals, events)


def read(path):
    """The signals by label, and the events."""
    signals, events = _READERS[path.suffix](path)
    return {signal.label: signal for signal in signals}, sorted(events)


def _in_float32(signals):
    rounded = [s._replace(values=s.values.astype("f4")) for s in signals]
    return [
        s._replace(values=s.values.astype(float), step=float(np.spacing(np.abs(s.values).max())))
        for s in rounded
    ]


def _write_edf(path, signals, events):
    edfio = needs_module("edfio")
    is_bdf = path.suffix == ".bdf"
    make, bits = (edfio.BdfSignal, 23) if is_bdf else (edfio.EdfSignal, 15)
    made = [
        make(
            s.values,
            s.sfreq,
            label=s.label,
            physical_dimension=s.unit,
            physical_range=(-(2**bits), 2**bits - 1) if s.kind == "stim" else None,
        )
        for s in signals
    ]
    notes = [edfio.EdfAnnotation(t, duration or None, text) for t, text, duration in events]
    (edfio.Bdf if is_bdf else edfio.Edf)(made, annotations=notes, data_record_duration=1).write(
        path
    )
    return [
        found._replace(kind=s.kind) for s, found in zip(signals, _read_edf(path)[0], strict=True)
    ]


def _read_edf(path):
    with needs_module("pyedflib").EdfReader(str(path)) as file:
        signals = [
            Signal(
                head["label"],
                head["dimension"],
                head["sample_frequency"],
                file.readSignal(i),
                step=(head["physical_max"] - head["physical_min"])
                / (head["digital_max"] - head["digital_min"]),
            )
            for i, head in enumerate(file.getSignalHeaders())
        ]
        notes = zip(*file.readAnnotations(), strict=True)
        return signals, [Event(t, str(text), max(duration, 0)) for t, duration, text in notes]


def _write_brainvision(path, signals, events):
    sfreq, signals = signals[0].sfreq, _in_float32(signals)
    lines = [f"Ch{i}={s.label},,0.5,{s.unit or 'n/a'}" for i, s in enumerate(signals, 1)]
    path.write_text(
        "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nCodepage=UTF-8\n"
        f"DataFile={path.stem}.eeg\nMarkerFile={path.stem}.vmrk\nDataFormat=BINARY\n"
        f"DataOrientation=MULTIPLEXED\nNumberOfChannels={len(signals)}\n"
        f"SamplingInterval={1e6 / sfreq}\n[Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n"
        "[Channel Infos]\n" + "\n".join(lines) + "\n",
        "utf-8",
    )
    np.column_stack([2 * s.values for s in signals]).astype("<f4").tofile(path.with_suffix(".eeg"))
    marks = [
        f"Mk{i}=Comment,{text.replace(',', chr(92) + '1')},{round(t * sfreq) + 1},"
        f"{max(round(duration * sfreq), 1)},0\n"
        for i, (t, text, duration) in enumerate(events, 1)
    ]
    path.with_suffix(".vmrk").write_text(
        "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\n" + "".join(marks),
        "utf-8",
    )
    return signals


def _read_brainvision(path):
    raw, header = (
        mne.io.read_raw(path, verbose="error"),
        configparser.ConfigParser(interpolation=None),
    )
    header.read_string(path.read_text("utf-8").partition("\n")[2].partition("[Comment]")[0])
    units = [line.split(",")[3].replace("n/a", "") for line in header["Channel Infos"].values()]
    signals = [
        Signal(entry["ch_name"], unit, raw.info["sfreq"], values / entry["range"])
        for entry, unit, values in zip(raw.info["chs"], units, raw.get_data(), strict=True)
    ]
    return signals, [
        Event(t, text.removeprefix("Comment/").removesuffix("/"), duration * (duration > 0.02))
        for t, text, duration in _events_of(raw)
    ]


def _events_of(raw):
    return [Event(a["onset"], a["description"], a["duration"]) for a in raw.annotations]


_FIF_UNITS = {107: "V", 110: "S", 114: "degC"}


def _write_fif(path, signals, events):
    """FIF has a few units of its own, and others go without."""
    si = {unit: "S" if "S" in unit else "V" for unit in SI} | {"degC": "degC"}
    signals = [
        s._replace(unit=si.get(s.unit, ""), values=s.values * SI.get(s.unit, 1)) for s in signals
    ]
    info = mne.create_info([s.label for s in signals], signals[0].sfreq, [s.kind for s in signals])
    codes = {unit: code for code, unit in _FIF_UNITS.items()}
    for entry, signal in zip(info["chs"], signals, strict=True):
        entry["unit"] = codes.get(signal.unit, -1)
    raw = mne.io.RawArray([s.values for s in signals], info, verbose="error")
    times, texts, durations = zip(*events, strict=True) if events else ([], [], [])
    raw.set_annotations(mne.Annotations(times, durations, texts)).save(path, verbose="error")
    return _in_float32(signals)


def _read_fif(path):
    raw = mne.io.read_raw(path, verbose="error")
    noted = json.loads(raw.info["description"].partition("streamer: ")[2])["channels"]
    signals = [
        Signal(
            label,
            _FIF_UNITS.get(entry["unit"]) or noted.get(label, {}).get("unit", ""),
            raw.info["sfreq"],
            values,
            kind,
        )
        for label, entry, kind, values in zip(
            raw.ch_names, raw.info["chs"], raw.get_channel_types(), raw.get_data(), strict=True
        )
    ]
    return signals, [event._replace(text=html.unescape(event.text)) for event in _events_of(raw)]


def _write_csv(path, signals, events):
    """Such a table has no durations, and only a voltage's unit is not part of the name."""
    signals = [
        s._replace(
            unit=s.unit * ("V" in s.unit), values=np.char.mod("%.7g", s.values).astype(float)
        )
        for s in signals
    ]
    texts = {round(t * signals[0].sfreq): text for t, text, _ in events}
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.writer(file)
        table.writerow(
            ["time", *(s.label + f" ({s.unit})" * bool(s.unit) for s in signals), "Event"]
        )
        for i, row in enumerate(np.column_stack([s.values for s in signals]).tolist()):
            table.writerow([i / signals[0].sfreq, *(f"{x:.7g}" for x in row), texts.get(i, "")])
    return [s._replace(step=1e-6 * np.abs(s.values).max()) for s in signals]


def _read_csv(path):
    table = needs_module("pandas").read_csv(path)
    noted = json.loads(path.with_name(f"{path.name}.json").read_text("utf-8"))["channels"]
    times, cells = table.pop("time"), table.pop("annotations") if "annotations" in table else []
    sfreq = round((len(times) - 1) / times.iloc[-1])
    signals = [
        Signal(label, noted.get(label, {"unit": "uV"})["unit"], sfreq, table[label].to_numpy())
        for label in table
    ]
    listed = [(t, cell) for t, cell in zip(times, cells, strict=False) if isinstance(cell, str)]
    return signals, [Event(t, *entry) for t, cell in listed for entry in json.loads(cell)]


def _write_eeglab(path, signals, events):
    """EEGLAB has no units: all but a trigger counts as microvolts."""
    signals = [
        s._replace(
            unit="uV" * (s.kind != "stim"), values=s.in_unit("uV") if "V" in s.unit else s.values
        )
        for s in signals
    ]
    sfreq, data = float(signals[0].sfreq), np.array([s.values for s in signals], "f4")
    places = [
        (s.label, s.kind.upper() if s.kind in ("eog", "ecg", "emg", "stim", "misc") else "")
        for s in signals
    ]
    listed = [(text, t * sfreq + 1, duration * sfreq) for t, text, duration in events]
    dataset = {
        "nbchan": float(len(data)), "trials": 1.0, "pnts": float(data.shape[1]), "srate": sfreq,
        "xmin": 0.0, "data": data, "chanlocs": np.array(places, [("labels", "O"), ("type", "O")]),
        "event": np.array(listed, [("type", "O"), ("latency", "O"), ("duration", "O")]),
    }  # fmt: skip
    savemat(path, {"EEG": dataset})
    return _in_float32(signals)


def _write_xdf(path, signals, events):
    def chunk(tag, stream, content):
        body = struct.pack("<HI", tag, stream) + content
        return struct.pack("<BI", 4, len(body)) + body

    def header(name, kind, count, sfreq, value_format, channels=""):
        return (
            f"<info><name>{name}</name><type>{kind}</type><channel_count>{count}</channel_count>"
            f"<nominal_srate>{sfreq}</nominal_srate><channel_format>{value_format}</channel_format>"
            f"<desc><channels>{channels}</channels></desc></info>"
        ).encode()

    def samples(stamped):
        rows = [struct.pack("<Bd", 8, 100 + t) + values for t, values in stamped]
        return struct.pack("<BI", 4, len(rows)) + b"".join(rows)

    sfreq, rows = signals[0].sfreq, np.column_stack([s.values for s in signals]).astype("<f4")
    channels = "".join(
        f"<channel><label>{s.label}</label><unit>{s.unit}</unit><type>{s.kind}</type></channel>"
        for s in signals
    )
    texts = [
        (t, struct.pack("<BB", 1, len(text.encode())) + text.encode()) for t, text, _ in events
    ]
    path.write_bytes(
        b"XDF:"
        + chunk(2, 1, header("amplifier", "EEG", len(signals), sfreq, "float32", channels))
        + chunk(2, 2, header("events", "Markers", 1, 0, "string"))
        + chunk(3, 1, samples((i / sfreq, row.tobytes()) for i, row in enumerate(rows)))
        + chunk(3, 2, samples(texts))
    )
    return _in_float32(signals)


_WRITERS = {
    ".edf": _write_edf, ".bdf": _write_edf, ".vhdr": _write_brainvision, ".fif": _write_fif,
    ".csv": _write_csv, ".set": _write_eeglab, ".xdf": _write_xdf,
}  # fmt: skip
_READERS = {
    ".edf": _read_edf, ".bdf": _read_edf, ".vhdr": _read_brainvision, ".fif": _read_fif,
    ".csv": _read_csv,
}  # fmt: skip
SOURCES, OUTPUTS = tuple(_WRITERS), tuple(_READERS)

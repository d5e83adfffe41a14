"""From MNE's `Info` to our channels and metadata, and back."""

import re
from collections.abc import Sequence
from datetime import timedelta
from typing import Any

import mne
import numpy as np
from mne.io.constants import FIFF

from streamer.edges.recordings.metadata import Metadata, Subject, edges_hz
from streamer.edges.recordings.note import as_line, note_on
from streamer.edges.sources.channels import ELECTRODES
from streamer.edges.sources.description import Channel, Position
from streamer.edges.sources.signal_format import SignalFormat

_UNITS = {
    "V": FIFF.FIFF_UNIT_V, "S": FIFF.FIFF_UNIT_S, "T": FIFF.FIFF_UNIT_T, "s": FIFF.FIFF_UNIT_SEC,
    "m": FIFF.FIFF_UNIT_M, "°C": FIFF.FIFF_UNIT_CEL, "K": FIFF.FIFF_UNIT_K, "N": FIFF.FIFF_UNIT_N,
    "Pa": FIFF.FIFF_UNIT_PA, "Hz": FIFF.FIFF_UNIT_HZ, "Ohm": FIFF.FIFF_UNIT_OHM,
    "rad": FIFF.FIFF_UNIT_RAD, "lx": FIFF.FIFF_UNIT_LX, "px": FIFF.FIFF_UNIT_PX,
    "T/m": FIFF.FIFF_UNIT_T_M, "V/m²": FIFF.FIFF_UNIT_V_M2,
}  # fmt: skip
_NAMES = {int(code): name for name, code in _UNITS.items()}
_CELSIUS = re.compile(r"(°|o|deg(rees?)?)? ?c(elsius)?", re.IGNORECASE)
_SEXES = ("", "M", "F")
_BRAIN = ("eeg", "ecog", "seeg", "dbs")


def channels_in(info: Any) -> tuple[Channel, ...]:
    edges = {"HP": info["highpass"], "LP": info["lowpass"] * (info["lowpass"] < info["sfreq"] / 2)}
    filters = " ".join(f"{kind}:{hz:.4g}Hz" for kind, hz in edges.items() if hz)
    return tuple(
        Channel(
            entry["ch_name"],
            "" if kind == "stim" else _NAMES.get(int(entry["unit"]), ""),
            kind,
            is_bad=entry["ch_name"] in info["bads"],
            position=_position(entry),
            filters=filters * (kind in (*ELECTRODES, *_BRAIN)),
        )
        for entry, kind in zip(info["chs"], info.get_channel_types(), strict=True)
    )


def _position(entry: dict[str, Any]) -> Position | None:
    x, y, z = entry["loc"][:3].tolist()
    is_on_head = entry["coord_frame"] == FIFF.FIFFV_COORD_HEAD
    return (x, y, z) if is_on_head and 0 < np.linalg.norm([x, y, z]) < np.inf else None


def metadata_in(info: Any, first_s: float) -> Metadata:
    person, device = info["subject_info"] or {}, info["device_info"] or {}
    names = (person.get(f"{part}_name", "") for part in ("first", "middle", "last"))
    return Metadata(
        start=info["meas_date"] and info["meas_date"] + timedelta(seconds=first_s),
        first_s=float(first_s),
        subject=Subject(
            _said(person.get("his_id") or person.get("id")),
            dict(enumerate(_SEXES)).get(person.get("sex", 0), ""),
            person.get("birthday"),
            " ".join(filter(None, map(_said, names))),
        ),
        equipment=" ".join(filter(None, (device.get(key) for key in ("type", "model", "serial")))),
        comment=_said(info["description"]),
        mne_info=info,
        is_fif=info["file_id"] is not None,
    )


def _said(value: object) -> str:
    return "" if not value or value in ("X", "Unspecified") else str(value)


def fif_unit(channel: Channel) -> tuple[int | None, float]:
    """FIF's code for its unit, if there is one, and the factor to that."""
    unit = channel.known_unit
    if channel.microvolts:
        return FIFF.FIFF_UNIT_V, channel.microvolts * 1e-6
    if unit in ("µS", "uS"):  # which MNE gives in siemens
        return FIFF.FIFF_UNIT_S, 1e-6
    return _UNITS.get("°C" if _CELSIUS.fullmatch(unit) else unit), 1.0


def info_for(signal_format: SignalFormat, metadata: Metadata) -> Any:
    """The source's own where it has one, so that nothing is lost which we do not know of."""
    channels, sfreq = signal_format.channels, signal_format.sfreq
    if metadata.mne_info is None:
        info = _new_info(signal_format, metadata)
    else:
        info = metadata.mne_info.copy()
        names = dict(zip(info["ch_names"], signal_format.labels, strict=True))
        mne.rename_channels(info, names, verbose="error")
    if not metadata.is_fif:
        info["subject_info"] = info["subject_info"] or _subject_info(metadata.subject)
        _describe_channels(info, channels)
    for entry, channel in zip(info["chs"], channels, strict=True):
        if channel.kind == "eeg":  # also one that only --channels made so
            entry["unit"] = FIFF.FIFF_UNIT_V
    info["bads"] = [channel.label for channel in channels if channel.is_bad]
    note = as_line(note_on(channels, metadata))
    info["description"] = "\n".join(filter(None, [metadata.comment, note])) or None
    edges = [edges_hz(channel.filters) for channel in channels if channel.kind == "eeg"]
    highpass, lowpass = np.reshape(edges, (-1, 2)).T
    with info._unlock():  # MNE sets these only when it has done the filtering itself
        info["sfreq"] = sfreq
        info["highpass"] = float(highpass.max(initial=info["highpass"]))
        info["lowpass"] = float(lowpass[lowpass > 0].min(initial=min(info["lowpass"], sfreq / 2)))
    return info


def _new_info(signal_format: SignalFormat, metadata: Metadata) -> Any:
    info = mne.create_info(list(signal_format.labels), signal_format.sfreq, "eeg", verbose="error")
    info.set_meas_date(metadata.start)
    info["device_info"] = {"type": metadata.equipment} if metadata.equipment else None
    return info


def _subject_info(subject: Subject) -> dict[str, Any] | None:
    first, _, last = subject.name.rpartition(" ")
    person = {
        "his_id": subject.code, "sex": _SEXES.index(subject.sex), "birthday": subject.birthday,
        "first_name": first, "last_name": last,
    }  # fmt: skip
    return {key: value for key, value in person.items() if value} or None


def _describe_channels(info: Any, channels: Sequence[Channel]) -> None:
    """MNE takes nearly everything for EEG in volts."""
    types = dict(zip(info["ch_names"], info.get_channel_types(), strict=True))
    vague = ("eeg", "misc")
    changed = {c.label: c.kind for c in channels if types[c.label] in vague or c.kind != "misc"}
    changed = {
        label: kind
        for label, kind in changed.items()
        if kind != "eeg" or types[label] not in _BRAIN
    }
    info.set_channel_types(changed, on_unit_change="ignore", verbose="error")
    places = {c.label: c.position for c in channels if c.position and c.kind == "eeg"}
    if places and not info["dig"]:
        montage = mne.channels.make_dig_montage(places, coord_frame="head")
        info.set_montage(montage, on_missing="ignore", verbose="error")
    for entry, channel in zip(info["chs"], channels, strict=True):
        code = fif_unit(channel)[0]
        entry.update(cal=1.0, range=1.0)  # or the values are rounded once more
        entry["unit"] = FIFF.FIFF_UNIT_NONE if code is None else code
        if channel.position:
            entry["loc"][:3], entry["coord_frame"] = channel.position, FIFF.FIFFV_COORD_HEAD

"""The daemon's LSL streams."""

import logging
import socket
from collections.abc import Sequence

import pylsl

from streamer.base.arrays import Floats
from streamer.base.events import Decision
from streamer.base.settings.config import Config
from streamer.edges.sources.description import OWN_PREFIX, Channel, Description
from streamer.edges.sources.signal_format import SignalFormat

log = logging.getLogger(__name__)

CONTROL_LABELS = ("score", "click", "gate", "low_artefact", "high_artefact")
BUFFER_S = 60  # for each client that falls behind
_TYPES = {"eeg": "EEG", "eog": "EOG", "ecg": "ECG", "emg": "EMG"}


def stream_info(description: Description) -> pylsl.StreamInfo:
    d = description
    info = pylsl.StreamInfo(d.name, d.type, len(d.channels), d.sfreq, d.format, d.source_id)
    if any(channel.label for channel in d.channels):
        nodes = info.desc().append_child("channels")
        for channel in d.channels:
            node = nodes.append_child("channel")
            node.append_child_value("label", channel.label)
            node.append_child_value("unit", channel.unit or "none")
            node.append_child_value("type", _TYPES.get(channel.kind, channel.kind))
            if channel.position:
                location = node.append_child("location")
                for axis, metres in zip("XYZ", channel.position, strict=True):
                    location.append_child_value(axis, f"{1000 * metres:g}")
    return info


def own_prefix(name: str) -> str:
    """How the source ids of one daemon start. They survive a restart, so clients can recover."""
    return f"{OWN_PREFIX}{socket.gethostname().replace(chr(39), '')}:{name}:"


class Outlets:
    """They stay the same objects while the source comes and goes: OpenViBE stops if they do not."""

    def __init__(self, config: Config, hop_s: float) -> None:
        self._name = config.name
        self._clicks = marker_outlet(config.name, "clicks", "result")
        self._codes = _open(
            config.name, "codes", "Markers", [Channel("code", "", "marker")], 0, "int32"
        )
        controls = [Channel(label, "", "misc") for label in CONTROL_LABELS]
        self._control = _open(
            config.name, "control", "Control", controls, round(1 / hop_s, 6), "float32"
        )
        self._clean: pylsl.StreamOutlet | None = None
        self._shape: tuple[Sequence[Channel], float] | None = None

    def describe(self, signal_format: SignalFormat) -> None:
        """Open the clean stream, or replace it if its channels or rate must change."""
        if signal_format.shape == self._shape:
            return
        if self._shape:
            log.warning("%s-clean has a new shape, so its clients must reconnect.", self._name)
        self._shape = signal_format.shape
        self._clean = clean_outlet(self._name, signal_format)

    @property
    def results_have_readers(self) -> bool:
        return bool(self._codes.have_consumers() or self._clicks.have_consumers())

    @property
    def roles_read(self) -> set[str]:
        outlets = {"clean": self._clean, "codes": self._codes, "control": self._control}
        return {role for role, outlet in outlets.items() if outlet and outlet.have_consumers()}

    def push_samples(self, samples: Floats, times: Floats) -> None:
        assert self._clean
        self._clean.push_chunk(samples.clip(-3e38, 3e38), times.tolist())

    def push_decision(self, d: Decision) -> None:
        self._control.push_sample(
            [d.score or 0.0, d.click, d.gate, d.low_artefact, d.high_artefact], d.t
        )

    def push_text(self, text: str, t: float) -> None:
        self._clicks.push_sample([text], t)

    def push_code(self, code: int, t: float) -> None:
        self._codes.push_sample([code], t)


def marker_outlet(name: str, role: str, label: str) -> pylsl.StreamOutlet:
    return _open(name, role, "Markers", [Channel(label, "", "marker")], 0, "string")


def clean_outlet(name: str, signal_format: SignalFormat) -> pylsl.StreamOutlet:
    return _open(name, "clean", "EEG", signal_format.channels, signal_format.sfreq, "float32")


def _open(
    name: str, role: str, kind: str, channels: Sequence[Channel], sfreq: float, value_format: str
) -> pylsl.StreamOutlet:
    description = Description(
        f"{name}-{role}", tuple(channels), sfreq, kind, value_format, own_prefix(name) + role
    )
    return pylsl.StreamOutlet(stream_info(description), max_buffered=BUFFER_S)

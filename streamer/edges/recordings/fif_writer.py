"""Saving FIF through MNE, which asks for the samples a buffer at a time."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import mne

from streamer.base.arrays import Floats
from streamer.base.labels import some, unique
from streamer.base.rows import Rows, mapped
from streamer.base.system.text import in_ascii
from streamer.edges.recordings.extent import extents
from streamer.edges.recordings.metadata import FileMarker, channels_of
from streamer.edges.recordings.mne_info import fif_unit, info_for
from streamer.edges.recordings.recording import OpenRecording
from streamer.edges.sources.markers import on_one_line

log = logging.getLogger(__name__)

FINEST_EEG_UV = 0.5  # the most that 32 bits may round it by


class _Raw(mne.io.BaseRaw):  # type: ignore[misc]
    def __init__(self, info: Any, values: Rows, first: int) -> None:
        extras = [{"values": values, "first": first}]  # all of this that MNE lets the reader see
        last = first + len(values) - 1
        super().__init__(
            info, first_samps=[first], last_samps=[last], raw_extras=extras, verbose="error"
        )

    def _read_segment_file(
        self, data: Floats, picks: Any, part: int, start: int, stop: int, *calibration: Any
    ) -> None:
        values, first = self._raw_extras[part]["values"], self._raw_extras[part]["first"]
        data[:] = values[start - first : stop - first].T[picks]


def write_fif(recording: OpenRecording, path: Path) -> None:
    recording = _with_ascii_labels(recording)
    signal_format, metadata = recording.signal_format, recording.metadata
    channels = signal_format.channels
    codes, factors = zip(*map(fif_unit, channels), strict=True)
    pairs = [(c, code) for c, code in zip(channels, codes, strict=True) if c.kind != "stim"]
    if unknown := [f"{c.label} ({c.known_unit})" for c, code in pairs if c.known_unit and not code]:
        log.warning(
            "FIF has no code for the unit of %s. The values are kept, and the file's description "
            "names the units.", ", ".join(unknown),
        )  # fmt: skip
    raw = _Raw(
        info_for(signal_format, metadata),
        mapped(recording.samples, lambda block: block * factors),
        round(metadata.first_s * signal_format.sfreq),
    )
    raw.set_annotations(_annotations(recording), verbose="error")
    is_enough = all(
        extent.float32_error <= FINEST_EEG_UV
        if channel.kind == "eeg"
        else extent.times(factor).bears(extent.times(factor).float32_error)
        for channel, extent, factor in zip(
            channels, extents(recording.samples, channels), factors, strict=True
        )
    )
    raw.save(path, fmt="single" if is_enough else "double", verbose="error")


def _with_ascii_labels(recording: OpenRecording) -> OpenRecording:
    old = recording.signal_format
    pairs = list(zip(old.channels, unique([in_ascii(label) for label in old.labels]), strict=True))
    if changes := [f"{c.label} becomes {label}" for c, label in pairs if c.label != label]:
        log.warning("FIF's labels are in ASCII, so %s.", some(changes))
    channels = tuple(replace(channel, label=label) for channel, label in pairs)
    return replace(recording, signal_format=replace(old, channels=channels))


def _annotations(recording: OpenRecording) -> Any:
    markers, signal_format = recording.markers, recording.signal_format
    if any(max(marker.text, default="") > "\xff" for marker in markers):
        log.warning(
            "FIF's text is Latin-1, so the markers' other characters are spelled &#NUMBER;."
        )
    return mne.Annotations(
        [recording.position(marker.t) / signal_format.sfreq for marker in markers],
        [marker.duration for marker in markers],
        [on_one_line(marker.text).replace("{COLON}", "{colon}") for marker in markers],
        ch_names=[[signal_format.labels[i] for i in channels_of(marker)] for marker in markers],
        extras=[dict(m.details) if isinstance(m, FileMarker) else {} for m in markers],
    )

"""Saving FIF through MNE, which asks for the samples a buffer at a time."""

from pathlib import Path
from typing import Any

import mne
import numpy as np

from streamer.common.arrays import Floats
from streamer.common.rows import Rows, blocks, mapped
from streamer.recordings.recording import OpenRecording
from streamer.sources.markers import on_one_line
from streamer.sources.signal_format import MICROVOLTS

FLOAT32_WHOLE = 2**24


class _Raw(mne.io.BaseRaw):  # type: ignore[misc]
    def __init__(self, info: Any, volts: Rows) -> None:
        extras = [{"volts": volts}]  # all of this object that MNE lets the reader see
        super().__init__(info, last_samps=[len(volts) - 1], raw_extras=extras, verbose="error")

    def _read_segment_file(
        self, data: Floats, picks: Any, part: int, start: int, stop: int, *calibration: Any
    ) -> None:
        data[:] = self._raw_extras[part]["volts"][start:stop].T[picks]


def write_fif(recording: OpenRecording, path: Path) -> None:
    signal_format, info, markers = recording.signal_format, _info(recording), recording.markers
    to_volts = [
        1e-6 if channel.unit == MICROVOLTS and kind not in ("misc", "stim") else 1.0
        for channel, kind in zip(signal_format.channels, info.get_channel_types(), strict=True)
    ]
    raw = _Raw(info, mapped(recording.samples, lambda block: block * to_volts))
    notes = mne.Annotations(
        [recording.position(marker.t) / signal_format.sfreq for marker in markers],
        [marker.duration for marker in markers],
        [on_one_line(marker.text).replace("{COLON}", "{colon}") for marker in markers],
    )
    raw.set_annotations(notes, verbose="error")
    is_exact = all(np.abs(block).max() < FLOAT32_WHOLE for block in blocks(recording.samples))
    raw.save(path, fmt="single" if is_exact else "double", verbose="error")


def _info(recording: OpenRecording) -> Any:
    signal_format, info = recording.signal_format, recording.extras.get("mne_info")
    labels, sfreq = list(signal_format.labels), signal_format.sfreq
    if info is not None and (info["ch_names"], info["sfreq"]) == (labels, sfreq):
        return info.copy()
    kinds = [
        channel.kind if channel.kind == "stim" or channel.unit == MICROVOLTS else "misc"
        for channel in signal_format.channels
    ]
    return mne.create_info(labels, sfreq, kinds, verbose="error").set_meas_date(recording.date)

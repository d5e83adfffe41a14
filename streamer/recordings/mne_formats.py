"""EDF, BDF, GDF, BrainVision, EEGLAB, FIF and whatever else MNE reads."""

import logging
import warnings
from pathlib import Path
from typing import Any

import mne

from streamer.common.errors import StreamerError
from streamer.common.events import Marker
from streamer.recordings.brainvision import unescape
from streamer.recordings.recording import Contents, check_values
from streamer.settings.config import Config
from streamer.sources.description import Channel, Description
from streamer.sources.signal_format import MICROVOLTS

log = logging.getLogger(__name__)

FORMATS = "XDF, EDF, BDF, GDF, BrainVision, EEGLAB, FIF, BCI2000 .dat, OpenBCI text, CSV and TSV"
_OTHER_ELECTRODES = {"eog", "ecg", "emg"}
_TRUNCATED = "does not match the file size"


def read(path: Path, config: Config) -> Contents:
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            raw = mne.io.read_raw(path, verbose="warning")
            check_values(path, raw.n_times, len(raw.ch_names))
            samples = raw.get_data(verbose="error").T
    except StreamerError:
        raise
    except Exception as error:  # MNE's readers fail in any way on a damaged file
        reason = (str(error).splitlines() or [type(error).__name__])[0]
        raise StreamerError(
            f"Cannot read {path}: {reason.rstrip('.')}. Check that it is complete, and one of "
            f"{FORMATS}."
        ) from error
    if any(_TRUNCATED in str(warning.message) for warning in caught):
        log.warning("%s is shorter than its header says; reading what is there.", path)

    channels = []
    for column, (label, kind) in enumerate(zip(raw.ch_names, raw.get_channel_types(), strict=True)):
        if kind in _OTHER_ELECTRODES:
            samples[:, column] *= 1e6
        unit = MICROVOLTS if kind in _OTHER_ELECTRODES else "V" if kind == "eeg" else ""
        channels.append(Channel(label, unit, kind))
    return Contents(
        Description(path.name, tuple(channels), raw.info["sfreq"]),
        samples,
        indexed_markers=_annotations(raw, brainvision=path.suffix.lower() == ".vhdr"),
        extras={"mne_info": raw.info},
    )


def _annotations(raw: Any, brainvision: bool) -> list[Marker]:
    sfreq, notes, markers = raw.info["sfreq"], raw.annotations, []
    for onset, duration, text in zip(notes.onset, notes.duration, notes.description, strict=True):
        if brainvision and text.startswith("Comment/"):
            text = unescape(text.removeprefix("Comment/"))
        instant = duration * sfreq < 1.5  # several formats store an instant as one sample
        markers.append(
            Marker((onset - raw.first_time) * sfreq, str(text), 0.0 if instant else float(duration))
        )
    return markers

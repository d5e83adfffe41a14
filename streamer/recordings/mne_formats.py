"""EDF, BDF, GDF, BrainVision, EEGLAB, FIF and whatever else MNE reads."""

import logging
import math
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import mne
import numpy as np

from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.common.events import Marker
from streamer.common.limits import MAX_STREAMED_VALUES
from streamer.common.rows import BLOCK_VALUES, LazyRows
from streamer.recordings.brainvision import marker_of, unescape, with_companions
from streamer.recordings.edf_records import is_paused, read_times, record_length
from streamer.recordings.recording import Contents, check_values
from streamer.settings.config import Config
from streamer.sources.description import Channel, Description
from streamer.sources.signal_format import MICROVOLTS

log = logging.getLogger(__name__)

FORMATS = (
    "XDF, EDF, BDF, GDF, BrainVision, EEGLAB, FIF, BCI2000 .dat, OpenBCI text, .easy, CSV and TSV"
)
_OTHER_ELECTRODES = {"eog", "ecg", "emg"}
_NOT_NEWS = re.compile(r"naming convention|measurement date|meas_date|coordinates|montage", re.I)
_BEFORE_ADVICE = re.compile(r"\.\s+(?=[A-Z])|\n|, (?=consider|please|use )")
_TRUNCATED = "does not match the file size"


def read(path: Path, config: Config) -> Contents:
    with (
        _explained(path),
        warnings.catch_warnings(record=True) as caught,
        with_companions(path) as opened,
    ):
        warnings.simplefilter("always")
        raw = _open(opened)
        samples = _Samples(path, raw).rows
        paused = read_times(path, len(samples), raw.info["sfreq"]) if is_paused(path) else None
    for finding in dict.fromkeys(
        _finding(w.message) for w in caught if w.category is RuntimeWarning
    ):
        if _TRUNCATED in finding:
            log.warning("%s is shorter than its header says; reading what is there.", path)
        elif not (_NOT_NEWS.search(finding) or (paused and "annotation" in finding)):
            log.warning("%s: %s.", path, finding)

    channels = []
    for label, kind in zip(raw.ch_names, raw.get_channel_types(), strict=True):
        unit = MICROVOLTS if kind in _OTHER_ELECTRODES else "V" if kind == "eeg" else ""
        channels.append(
            Channel(unescape(label) if path.suffix.lower() == ".vhdr" else label, unit, kind)
        )
    description = Description(path.name, tuple(channels), raw.info["sfreq"])
    extras = {"mne_info": raw.info}
    if paused:
        return Contents(description, samples, *paused, extras=extras, stamps_are_seconds=True)
    markers = _annotations(raw, brainvision=path.suffix.lower() == ".vhdr")
    return Contents(description, samples, indexed_markers=markers, extras=extras)


class _Samples:
    """Read in blocks of whole records, since MNE resamples an EDF's slower channels by the read."""

    def __init__(self, path: Path, raw: Any) -> None:
        self._path, self._raw = path, raw
        length, width, sfreq = int(raw.n_times), len(raw.ch_names), raw.info["sfreq"]
        self._scale = [1e6 if k in _OTHER_ELECTRODES else 1.0 for k in raw.get_channel_types()]
        self._record = length if path.suffix.lower() == ".gdf" else record_length(path, sfreq)
        self._size = self._record * math.ceil(4 * BLOCK_VALUES / width / self._record)
        check_values(path, length, width, MAX_STREAMED_VALUES)
        check_values(path, min(self._size, length), width)
        self._held: tuple[int, Floats] = (-1, np.empty(0))
        self.rows = LazyRows((length, width), self._read)

    def _read(self, start: int, stop: int) -> Floats:
        firsts = range(start - start % self._size, stop, self._size)
        return np.vstack([self._block(at)[max(start - at, 0) : stop - at] for at in firsts])

    def _block(self, first: int) -> Floats:
        if first != self._held[0]:
            margin = 2 * self._record  # for the resampling's edges
            start, stop = max(first - margin, 0), min(first + self._size + margin, len(self.rows))
            with _explained(self._path):
                values = self._raw.get_data(start=start, stop=stop, verbose="error").T
            self._held = first, values[first - start :][: self._size] * self._scale
        return self._held[1]


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except StreamerError:
        raise
    except Exception as error:  # MNE's readers fail in any way on a damaged file
        raise StreamerError(
            f"Cannot read {path}: {_finding(error) or type(error).__name__}. Check that it is "
            f"complete, and one of {FORMATS}."
        ) from error


def _open(path: Path) -> Any:
    try:
        return mne.io.read_raw(path, verbose="warning")
    except Exception as error:
        is_edf = path.suffix.lower() in (".edf", ".bdf")
        if not (is_edf and isinstance(error.__cause__, UnicodeDecodeError)):
            raise
    log.warning("The annotations of %s are not Unicode, so they are read as Latin-1.", path)
    return mne.io.read_raw(path, encoding="latin1", verbose="warning")


def _finding(message: object) -> str:
    """Its first sentence. The rest is advice on MNE's own arguments."""
    return _BEFORE_ADVICE.split(str(message).strip())[0].rstrip(".:")


def _annotations(raw: Any, brainvision: bool) -> list[Marker]:
    sfreq, notes, markers = raw.info["sfreq"], raw.annotations, []
    for onset, duration, text in zip(notes.onset, notes.duration, notes.description, strict=True):
        text = marker_of(text) if brainvision else text
        instant = duration * sfreq < 1.5  # several formats store an instant as one sample
        markers.append(
            Marker((onset - raw.first_time) * sfreq, str(text), 0.0 if instant else float(duration))
        )
    return markers

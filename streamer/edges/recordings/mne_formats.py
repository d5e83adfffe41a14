"""FIF, EEGLAB, GDF, the vendors' formats and whatever else MNE reads."""

import logging
import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.events import Marker
from streamer.base.limits import MAX_STREAMED_VALUES
from streamer.base.rows import BLOCK_VALUES, LazyRows, cached
from streamer.base.settings.config import Config
from streamer.edges.recordings import eeglab, mne_info, vendors
from streamer.edges.recordings.metadata import with_more
from streamer.edges.recordings.recording import Contents, check_values
from streamer.edges.sources.description import Description

log = logging.getLogger(__name__)

_NOT_NEWS = re.compile(r"naming convention|meas(urement)?.date|coordinates|montage", re.I)
_BEFORE_ADVICE = re.compile(r"\.\s+(?=[A-Z])|\n|, (?=consider|please|use )")
_BEYOND_LATIN = re.compile(r"&#(25[6-9]|2[6-9]\d|[3-9]\d\d|[1-9]\d{3,5});")  # as MNE writes FIF
_TRUNCATED = "does not match the file size"


def read(path: Path, config: Config) -> Contents:
    raw = open_raw(path, path)
    if path.suffix.lower() != ".set":
        return contents_of(path, raw, [1.0] * len(raw.ch_names))
    # MNE takes even EEGLAB's triggers for microvolts.
    units = [1e-6 if kind == "stim" else 1.0 for kind in raw.get_channel_types()]
    contents = contents_of(path, raw, units)
    with _explained(path), warnings.catch_warnings(action="ignore"):
        return replace(contents, metadata=eeglab.with_own_fields(path, contents.metadata))


def open_raw(path: Path, opened: Path) -> Any:
    """`opened` is the file itself, or a mended copy of its header."""
    with _explained(path), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        raw = vendors.open_raw(opened)
    findings = (_finding(w.message) for w in caught if w.category is RuntimeWarning)
    for finding in dict.fromkeys(findings):
        if _TRUNCATED in finding:
            log.warning("%s is shorter than its header says; reading what is there.", path)
        elif not _NOT_NEWS.search(finding):
            log.warning("%s: %s.", path, finding)
    return raw


def contents_of(path: Path, raw: Any, units: Sequence[float]) -> Contents:
    """MNE's values are divided by `units`."""
    channels = mne_info.channels_in(raw.info)
    description = Description(path.name, channels, raw.info["sfreq"], is_file_name=True)
    length, width = int(raw.n_times), len(raw.ch_names)
    # MNE resamples a GDF's slower channels by the read, so that is read whole.
    size = length if path.suffix.lower() == ".gdf" else math.ceil(4 * BLOCK_VALUES / width)
    check_values(path, length, width, MAX_STREAMED_VALUES)
    check_values(path, min(size, length), width)

    def samples(start: int, stop: int) -> Floats:
        with _explained(path), vendors.quiet():
            block: Floats = raw.get_data(start=start, stop=stop, verbose="error").T / units
        return block

    metadata = mne_info.metadata_in(raw.info, raw.first_time)
    return Contents(
        description,
        cached(LazyRows((length, width), samples), size),
        indexed_markers=_markers(raw, metadata.is_fif),
        metadata=metadata,
    )


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except StreamerError:
        raise
    except Exception as error:  # MNE's readers fail in any way
        raise StreamerError(f"Cannot read {path}: {_cause_and_remedy(error)}") from error


def _cause_and_remedy(error: Exception) -> str:
    finding = _finding(error) or type(error).__name__
    needed = re.search(r"the module (\w+) is needed", str(error))
    if package := error.name if isinstance(error, ImportError) else needed and needed[1]:
        return f"its reader is not installed. Run `pip install {package}`."
    if isinstance(error, NotImplementedError) or re.search(r"not (yet )?supported", finding):
        return f"{finding}. Export it as EDF, BDF or BrainVision."
    if isinstance(error, FileNotFoundError):
        return f"{finding}. Keep all files of a recording together, under their first names."
    return (
        f"{finding}. If its own program opens it, export it from there as EDF, BDF or "
        "BrainVision. If not, copy it again."
    )


def _finding(message: object) -> str:
    """Its first sentence. The rest is advice on MNE's own arguments."""
    return _BEFORE_ADVICE.split(str(message).strip())[0].rstrip(".:")


def _markers(raw: Any, is_fif: bool) -> list[Marker]:
    sfreq, notes, markers = raw.info["sfreq"], raw.annotations, []
    for onset, duration, text, names, details in zip(
        notes.onset, notes.duration, notes.description, notes.ch_names, notes.extras, strict=True
    ):
        # Several formats store an instant as one sample.
        duration = float(duration) if is_fif or duration * sfreq > 1.5 else 0.0
        text = _BEYOND_LATIN.sub(lambda code: chr(int(code[1])), text) if is_fif else text
        marker = Marker(float(onset - raw.first_time) * sfreq, str(text), duration)
        channels = tuple(raw.ch_names.index(name) for name in names)
        markers.append(with_more(marker, channels=channels, details=dict(details)))
    return markers

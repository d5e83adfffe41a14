"""Choosing MNE's reader for a file, and giving it what it cannot work out for itself."""

import io
import struct
import subprocess
import sys
from collections.abc import Callable
from contextlib import nullcontext, redirect_stdout, suppress
from pathlib import Path
from typing import Any
from unittest.mock import patch

import mne
import numpy as np

from streamer.base.errors import StreamerError
from streamer.edges.recordings.formats import FORMATS, is_curry

NEUROSCAN_HEAD, NEUROSCAN_CHANNEL = 900, 75  # bytes
NEUROSCAN_COUNTS_AT = 370  # where its header has the number of channels
STILL_SHARE = 0.05  # the upper half of a 32-bit sample moves far less than the lower
_ANT_TRIAL = """
import sys, antio, antio.parser as parser
cnt = antio.read_cnt(sys.argv[1])
last = cnt.get_sample_count()
parser.read_info(cnt), parser.read_triggers(cnt), parser.read_data(cnt, last - 1, last)
parser.read_meas_date(cnt), parser.read_device_info(cnt)
print("readable", flush=True)
parser.read_subject_info(cnt)
"""


def open_raw(path: Path) -> Any:
    """Not `read_raw` alone: that tries one reader after another, and ANT's crashes on Neuroscan."""
    reader = _curry if is_curry(path) else _READERS.get(path.suffix.lower(), _any)
    with quiet():
        raw = reader(path)
    if reader in (_eeglab, _cnt, _curry) or path.suffix.lower() == ".eeg":
        for entry in raw.info["chs"]:  # MNE scales these to volts, and says so only of the EEG
            entry["unit"] = mne.io.constants.FIFF.FIFF_UNIT_V
    return raw


def quiet() -> redirect_stdout[io.StringIO]:
    """EGI's library prints remarks, and our standard output is for results."""
    return redirect_stdout(io.StringIO())


def epochs_error(path: Path) -> StreamerError:
    return StreamerError(
        f"{path} holds epochs or averages, and streamer needs the continuous recording. Open the "
        "one that they were cut from."
    )


def _any(path: Path) -> Any:
    try:
        return mne.io.read_raw(path, verbose="warning")
    except ValueError as error:
        if not str(error).startswith("Unsupported file type"):
            raise
    raise StreamerError(f"{path} is of no kind that streamer knows. It reads {FORMATS}.")


def _fif(path: Path) -> Any:
    try:
        return mne.io.read_raw_fif(path, allow_maxshield="yes", verbose="warning")
    except ValueError:
        if mne.what(path) in ("epochs", "evoked"):
            raise epochs_error(path) from None
        raise


def _eeglab(path: Path) -> Any:
    try:
        return mne.io.read_raw_eeglab(path, verbose="warning")
    except TypeError as error:
        if "number of trials" in str(error):
            raise epochs_error(path) from None
        raise


def _curry(path: Path) -> Any:
    import curryreader

    found = curryreader.read(str(path), plotdata=0, verbosity=1)
    if found["epochinfo"].size:
        raise epochs_error(path)
    del found  # it holds every sample
    return mne.io.read_raw_curry(path, verbose="warning")


def _egi(path: Path) -> Any:
    """MNE makes up a channel for each kind of event, and would leave two kinds out."""
    if path.is_dir():
        import mffpy

        with suppress(FileNotFoundError):  # MNE says what is missing
            if mffpy.Reader(str(path)).mff_flavor != "continuous":
                raise epochs_error(path)
    raw = mne.io.read_raw_egi(path, exclude=[], events_as_annotations=True, verbose="warning")
    kinds = zip(raw.ch_names, raw.get_channel_types(), strict=True)
    return raw.drop_channels([name for name, kind in kinds if kind == "stim"])


def _cnt(path: Path) -> Any:
    with path.open("rb") as file:
        head = file.read(NEUROSCAN_HEAD)
    if head[:4] in (b"RIFF", b"RF64"):
        return _ant(path)
    if not head.startswith(b"Version"):
        raise ValueError("it starts as neither Neuroscan's files nor ANT's do")
    with suppress(RuntimeError):
        return mne.io.read_raw_cnt(path, verbose="warning")
    # The header's count of samples is often wrong, and nothing else states their width.
    return mne.io.read_raw_cnt(
        path,
        data_format=_neuroscan_format(path, *struct.unpack_from("<H", head, NEUROSCAN_COUNTS_AT)),
        recompute_n_samples=path.stat().st_size < 2e9,
        verbose="warning",
    )


def _neuroscan_format(path: Path, n_channels: int) -> str:
    start = NEUROSCAN_HEAD + NEUROSCAN_CHANNEL * n_channels
    halves = np.fromfile(path, "<i2", 2 * 256 * n_channels, offset=start)
    halves = halves[: len(halves) - len(halves) % (2 * n_channels)].reshape(-1, n_channels, 2)
    lower, upper = np.median(np.abs(np.diff(halves.astype(float), axis=0)).mean(axis=0), axis=0)
    return "int32" if upper < STILL_SHARE * lower else "int16"


def _ant(path: Path) -> Any:
    """Its library crashes on damage, and on a missing birthday, so another process tries first."""
    import antio.parser

    trial = subprocess.run([sys.executable, "-c", _ANT_TRIAL, path], capture_output=True)
    if b"readable" not in trial.stdout:
        raise ValueError("ANT's library fails on it")
    nobody = patch.object(antio.parser, "read_subject_info", return_value=("", "", 0, None))
    with nobody if trial.returncode else nullcontext():
        return mne.io.read_raw_ant(path, verbose="warning")


_READERS: dict[str, Callable[[Path], Any]] = {
    ".fif": _fif,
    ".set": _eeglab,
    ".mff": _egi,
    ".raw": _egi,
    ".cnt": _cnt,
}

"""BCI2000 `.dat` files. The readers on PyPI are GPL, or lose fractional gains."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote

import numpy as np

from streamer.base.arrays import Floats, Ints
from streamer.base.errors import StreamerError
from streamer.base.events import Marker
from streamer.base.settings.config import Config
from streamer.edges.recordings.recording import Contents, check_values
from streamer.edges.sources.description import STATE, Channel, Description
from streamer.edges.sources.units import microvolts_in

log = logging.getLogger(__name__)

_DTYPES = {"int16": "<i2", "int32": "<i4", "float32": "<f4"}
_NUMBER = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)(\w*)", re.IGNORECASE)
DURING_SEQUENCE = 2  # PhaseInSequence
MAX_STATE_BITS = 32


@dataclass(frozen=True)
class DatFile:
    counts: Floats  # (samples, channels), as digitised
    states: dict[str, Ints]
    parameters: dict[str, list[str]]  # the words after `Name=`

    def items(self, name: str) -> list[str]:
        """The entries of a list parameter."""
        words = self.parameters.get(name, ["0"])
        count, rest = _dimension(words)
        return [_decode(word) for word in rest[:count]]


def read_dat(path: Path) -> DatFile:
    with path.open("rb") as file:
        fields = dict(re.findall(r"(\w+)=\s*(\S+)", file.readline(1024).decode("latin-1").lower()))
        header_bytes, n_channels = int(fields["headerlen"]), int(fields["sourcech"])
        state_bytes = int(fields.get("statevectorlen") or fields["statevectorlength"])
        signal_type = _DTYPES[fields.get("dataformat", "int16")]
        row = np.dtype([("signal", signal_type, (n_channels,)), ("states", "u1", (state_bytes,))])
        n_samples, left_over = divmod(path.stat().st_size - header_bytes, row.itemsize)
        if header_bytes <= 0 or n_samples < 0:
            raise ValueError("it ends inside its header")
        check_values(path, n_samples, n_channels)
        file.seek(0)
        header = file.read(header_bytes).decode("latin-1")
        rows = np.fromfile(file, row, n_samples)
    if left_over:
        log.warning("%s ends in the middle of a sample; reading the whole ones.", path)
    state_part, _, parameter_part = header.partition("[ Parameter Definition ]")
    states = {
        name: _state(rows["states"], int(bits), 8 * int(byte) + int(bit))
        for name, bits, byte, bit in re.findall(
            r"(?m)^(\S+) +(\d+) +\d+ +(\d+) +(\d+)\s*$", state_part
        )
        if int(bits) <= MAX_STATE_BITS
    }
    lines = re.findall(r"(?m)^\S+ +\w+ +(\w+)=(.*)$", parameter_part)
    return DatFile(
        rows["signal"], states, {name: rest.split(" //")[0].split() for name, rest in lines}
    )


def read(path: Path, config: Config) -> Contents:
    try:
        dat = read_dat(path)
        count = dat.counts.shape[1]
        offsets, gains = (
            np.array([_quantity(word) for word in dat.items(name)[:count]]).reshape(count)
            for name in ("SourceChOffset", "SourceChGain")
        )
        sfreq = _quantity(dat.parameters["SamplingRate"][0])
        labels = (dat.items("ChannelNames") + [""] * count)[:count]
        matrix = _speller_matrix(dat)
    except (ValueError, LookupError, ArithmeticError) as error:
        raise StreamerError(
            f"Cannot read {path} as a BCI2000 file: its header is damaged or lacks a part "
            f"({error}). Check that it is complete."
        ) from error
    channels = [Channel(label, "uV", "eeg") for label in labels]
    channels += [Channel(name, "", STATE) for name in dat.states]
    with np.errstate(invalid="ignore", over="ignore"):
        samples = np.column_stack([(dat.counts - offsets) * gains, *dat.states.values()])
    return Contents(
        Description(path.name, tuple(channels), sfreq, is_file_name=True),
        samples,
        indexed_markers=_markers(dat.states, speller=bool(matrix)),
        extras={"matrix": matrix} if matrix else {},
    )


def _state(vectors: Ints, bits: int, first_bit: int) -> Ints:
    """A little-endian field that may start and end anywhere in a byte."""
    values = np.zeros(len(vectors), np.int64)
    for i, byte in enumerate(range(first_bit // 8, (first_bit + bits + 7) // 8)):
        values |= vectors[:, byte].astype(np.int64) << 8 * i
    state: Ints = (values >> first_bit % 8) & (2**bits - 1)
    return state


def _dimension(words: list[str]) -> tuple[int, list[str]]:
    """A size is a number, or a list of labels in braces."""
    if words[0] in "{[":
        end = words.index("}" if words[0] == "{" else "]")
        return end - 1, words[end + 1 :]
    return int(words[0]), words[1:]


def _decode(word: str) -> str:
    return "" if word == "%" else unquote(word, "latin-1")


def _quantity(word: str) -> float:
    """A number with an optional unit: `256Hz`, `0.1muV`, `1mV`."""
    if not (match := _NUMBER.fullmatch(word)):
        raise ValueError(f"{word!r} is not a number")
    factor = {"": 1.0, "hz": 1.0, "khz": 1e3}.get(match[2].lower()) or microvolts_in(match[2])
    if not factor:
        raise ValueError(f"{word!r} has an unknown unit")
    return float(match[1]) * factor


def _speller_matrix(dat: DatFile) -> list[list[str]]:
    if not {"TargetDefinitions", "NumMatrixColumns"} <= dat.parameters.keys():
        return []
    n_targets, rest = _dimension(dat.parameters["TargetDefinitions"])
    width, cells = _dimension(rest)
    if "{" in cells:  # nested menus, which no single matrix describes
        return []
    symbols = [_decode(cells[i * width]) for i in range(n_targets)]
    columns = int((dat.items("NumMatrixColumns") or ["6"])[0])
    return [symbols[i : i + columns] for i in range(0, n_targets, columns)]


def _onsets(state: Ints) -> list[int]:
    return np.flatnonzero((np.diff(state, prepend=0) != 0) & (state != 0)).tolist()


def _markers(states: dict[str, Ints], speller: bool) -> list[Marker]:
    """A speller's states become the P300 markers; other stimuli and targets are `State/VALUE`."""
    if not (speller and {"StimulusCode", "PhaseInSequence"} <= states.keys()):
        names = [name for name in ("StimulusCode", "TargetCode", "ResultCode") if name in states]
        return [
            Marker(i, f"{name}/{states[name][i]}") for name in names for i in _onsets(states[name])
        ]
    codes, attended = states["StimulusCode"], states.get("StimulusType", np.zeros(1))
    edges = np.diff((states["PhaseInSequence"] == DURING_SEQUENCE).astype(int), prepend=0)
    markers = [Marker(float(i), "start") for i in np.flatnonzero(edges > 0)]
    for i in _onsets(codes):
        label = ("/target" if attended[i] else "/nontarget") if attended.any() else ""
        markers.append(Marker(i, f"flash/{codes[i]}{label}"))
    return markers + [Marker(float(i), "stop") for i in np.flatnonzero(edges < 0)]

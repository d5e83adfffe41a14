"""Which program wrote a table, and so what each of its columns is. See `exporters.toml`."""

import math
import re
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.system.text import read_text
from streamer.edges.recordings.text_table import Grid
from streamer.edges.sources.channels import declared_kind, kinds_from_values
from streamer.edges.sources.description import Channel
from streamer.edges.sources.rates import SECONDS_IN, stamp_period

UNIX_S = (1e9, 4e9)
SAME_RATE = 0.01  # boards of one layout come at several rates, which the times tell apart


@dataclass(frozen=True)
class Layout:
    name: str
    heads: list[Channel]  # each with its kind
    sfreq: float = 0.0
    events: Sequence[str] = ()


def recognise_table(path: Path, grid: Grid, heads: list[Channel]) -> Layout | None:
    if grid.headings:
        return _headed(heads)
    if path.suffix.lower() == ".easy":
        return _neuroelectrics(path, grid)
    return _brainflow(grid) or _with_unix_time(grid, heads)


@cache
def _table() -> dict[str, Any]:
    return tomllib.loads(files(__package__).joinpath("exporters.toml").read_text("utf-8"))


def _headed(heads: list[Channel]) -> Layout | None:
    for entry in _table()["headed"]:
        if all(any(re.search(has, head.label, re.I) for head in heads) for has in entry["has"]):
            known = [_as_known(head, entry) for head in heads]
            return Layout(entry["name"], known, entry.get("sfreq", 0.0), entry.get("events", ()))
    return None


def _as_known(head: Channel, entry: dict[str, Any]) -> Channel:
    if "eeg" not in entry:
        return Channel(head.label, head.unit, declared_kind(head))
    if re.search(entry["eeg"], head.label, re.I):
        return Channel(head.label, head.unit or entry["unit"], "eeg")
    is_markers = re.search(entry["markers"], head.label, re.I)
    return Channel(head.label, head.unit, "stim" if is_markers else "misc")


def _brainflow(grid: Grid) -> Layout | None:
    boards = [board for board in _table()["brainflow"]["boards"] if board["width"] == grid.width]
    try:
        probe = np.array([cells for _, cells in next(grid.batches())], float) if boards else None
    except ValueError:
        return None
    if probe is None or not (UNIX_S[0] < probe[:, -2].min() <= probe[:, -2].max() < UNIX_S[1]):
        return None
    period = stamp_period(probe[:, -2])
    board = max(boards, key=lambda board: _fit(board, probe, period))
    first, count = board.get("first", 1), board["n_eeg"]
    labels = board.get("labels", "").split() or [f"EEG {i + 1}" for i in range(count)]
    heads = [Channel(f"Other {i}", "", "misc") for i in range(grid.width - 2)]
    heads[first : first + count] = [Channel(label, "uV", "eeg") for label in labels]
    heads += [Channel("Timestamp", "s"), Channel("Marker", "", "stim")]
    has_its_rate = period <= 0 or abs(period * board["sfreq"] - 1) < SAME_RATE
    return Layout(f"BrainFlow, {board['name']}", heads, board["sfreq"] * has_its_rate)


def _fit(board: dict[str, Any], probe: Floats, period: float) -> tuple[int, int]:
    """The nearest rate, and then the most EEG columns that move as EEG does."""
    first = board.get("first", 1)
    moving = (np.diff(probe[:, first : first + board["n_eeg"]], axis=0) != 0).sum(axis=0) > len(
        probe
    ) / 2
    return -round(abs(math.log2(max(period, 1e-9) * board["sfreq"]))), int(
        2 * moving.sum() - len(moving)
    )


def _with_unix_time(grid: Grid, heads: list[Channel]) -> Layout | None:
    """Any other program's, such as Neurosity's. The channels are told by how they move."""
    if any(head.label for head in heads):
        return None
    rows = [cells for _, cells in next(grid.batches())]
    probe = np.array([[_number(cell) for cell in cells] for cells in rows])
    if not (clocks := [i for i in range(grid.width) if _is_unix_time(probe[:, i])]):
        return None
    is_sparse = np.isnan(probe).mean(axis=0) > 0.5
    signals = [i for i in range(grid.width) if i not in clocks and not is_sparse[i]]
    kinds = dict(zip(signals, kinds_from_values(probe[:, signals], says_eeg=False), strict=True))
    heads = [
        Channel(f"Ch{i + 1}", "", kinds.get(i, "stim" if is_sparse[i] else "misc"))
        for i in range(grid.width)
    ]
    heads[clocks[-1]] = Channel("Timestamp")
    return Layout(f"a table with Unix time in column {clocks[-1] + 1}", heads)


def _number(cell: str) -> float:
    try:
        return float(cell.replace(",", "."))
    except ValueError:
        return math.nan


def _is_unix_time(column: Floats) -> bool:
    is_now = any(
        UNIX_S[0] < column.min() * s and column.max() * s < UNIX_S[1] for s in SECONDS_IN.values()
    )
    return is_now and column[-1] > column[0] and (np.diff(column) >= 0).mean() > 0.9


def _neuroelectrics(path: Path, grid: Grid) -> Layout:
    """EEG in nanovolts, perhaps sensors, a marker, and Unix milliseconds. `.info` has the names."""
    info = read_text(beside) if (beside := path.with_suffix(".info")).is_file() else ""
    labels = re.findall(r"(?m)^\s*Channel \d+: *(\S.*?)\s*$", info)
    if not labels:
        count = max((n for n in (8, 20, 32) if n + 2 <= grid.width), default=grid.width - 2)
        labels = [f"EEG {i + 1}" for i in range(count)]
    if not 0 < len(labels) <= grid.width - 2:
        raise StreamerError(
            f"{path} has {grid.width} columns, too few for its channels, a marker and a time. "
            f"Check that it and {beside.name} are of one recording."
        )
    heads = [Channel(label, "nV", "eeg") for label in labels]
    heads += [Channel(f"Sensor {i + 1}", "", "misc") for i in range(grid.width - 2 - len(labels))]
    rate = re.search(r"EEG sampling rate: *(\d+)", info)
    heads += [Channel("Marker", "", "stim"), Channel("Timestamp", "ms")]
    return Layout("Neuroelectrics", heads, float(rate[1]) if rate else 0.0)

"""How typing really went, from the selections that `--record` kept."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from streamer.edges.recordings.recording import Recording
from streamer.edges.recordings.sidecars import Selection, read_selections
from streamer.offline.evaluation.report import Cell, Section

BREAK_S = 30.0
COLUMNS = ("Mode", "Minutes", "Selections", "Characters a minute", "Corrections", "Median look, s")
TEXT = (
    "What was typed while these files were recorded. Characters are those that were left after "
    "corrections, which are the share of selections that were Delete or Undo. Breaks of over "
    f"{BREAK_S:g} s are left out."
)


def real_use(recordings: Sequence[Recording]) -> list[Section]:
    by_mode: defaultdict[str, list[tuple[float, Selection]]] = defaultdict(list)
    for recording in recordings:
        for before, one in pairwise(read_selections(recording.path)):
            if 0 <= one.t - before.t <= BREAK_S:
                mode = "fused_no_eeg" if one.mode == "fused" and not one.with_eeg else one.mode
                by_mode[mode].append((one.t - before.t, one))
    rows = [_row(mode, timed) for mode, timed in by_mode.items() if any(s for s, _ in timed)]
    return [Section("Real use", TEXT, COLUMNS, rows)] if rows else []


def _row(mode: str, timed: list[tuple[float, Selection]]) -> list[Cell]:
    minutes, selections = sum(seconds for seconds, _ in timed) / 60, [one for _, one in timed]
    typed = sum(one.characters for one in selections if one.key not in ("clear", "restore"))
    corrections = sum(one.key in ("delete", "undo") for one in selections) / len(selections)
    look_s = median(one.look_s for one in selections)
    return [mode, minutes, len(selections), typed / minutes, corrections, look_s]

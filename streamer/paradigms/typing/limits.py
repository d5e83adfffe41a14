"""The dwell, and the pace, at which a typist makes a given share of wrong selections.

Only stray looks can select wrongly, so many of them are drawn, and no typing is needed.
"""

import random
from collections.abc import Sequence
from itertools import cycle, islice

import numpy as np

from streamer.common.arrays import Floats
from streamer.paradigms.typing.phrases import faultless
from streamer.paradigms.typing.played import HeldOut
from streamer.paradigms.typing.typist import SEEING_S, TICK_S, stray_looks
from streamer.typing_aid import fusion
from streamer.typing_aid.language.forecast import Language
from streamer.typing_aid.saved import Saved

WRONG = 0.02
SELECTIONS, MOST_PHRASES, RESTS = 30_000, 80, 300


class StrayLooks:
    def __init__(
        self, phrases: Sequence[str], language: Language, saved: Saved, thinks: float
    ) -> None:
        moments = [
            (keys, wanted, fusion.head_starts(keys, keyboard.chances(keys)))
            for keyboard, keys, wanted in faultless(phrases[:MOST_PHRASES], language, saved)
        ]
        draw, last = random.Random(0), moments[-1][1]
        looks: list[tuple[float, float, float]] = []
        for keys, wanted, head_starts in islice(cycle(moments), SELECTIONS):
            place, seconds = last.box, SEEING_S
            for key, more_s in stray_looks(keys, thinks, draw):
                if key.box != place:
                    place, seconds = key.box, 0.0
                elif seconds != SEEING_S and key is not wanted:
                    looks.pop()  # two looks at one key are one long look
                seconds += more_s
                if key is not wanted:
                    looks.append(
                        (seconds, head_starts[key.id], fusion.shortest_look_s(key.is_destructive))
                    )
            last = wanted
        self._seconds, self._head_starts, self._shortest_s = np.array(looks).T

    def dwell_s(self) -> float:
        return self._limit(self._seconds)

    def pace(self, held_out: HeldOut | None) -> float:
        """With the EEG's evidence during these scores' rest, or with none."""
        grid_s = np.arange(0, fusion.LONGEST_S, TICK_S)
        brain = _evidence_at_rest(held_out, grid_s) if held_out else np.zeros((1, len(grid_s)))
        look = np.array([fusion.look_nats(seconds) for seconds in grid_s.tolist()])
        reached = np.where(self._seconds < grid_s[-1], -np.inf, np.inf)
        for shortest_s in np.unique(self._shortest_s):
            most = np.maximum.accumulate(
                np.where(grid_s < shortest_s, -np.inf, brain + look), axis=1
            )
            (own,) = np.nonzero((self._shortest_s == shortest_s) & (reached < 0))
            reached[own] = most[own % len(most), np.rint(self._seconds[own] / TICK_S).astype(int)]
        return fusion.pace_at(self._limit(reached + self._head_starts))

    def _limit(self, reached: Floats) -> float:
        return float(np.sort(reached)[-round(SELECTIONS * WRONG / (1 - WRONG))])


def _evidence_at_rest(held_out: HeldOut, grid_s: Floats) -> Floats:
    """(looks, times), for looks that begin anywhere in the rest."""
    rest, step_s, rows = held_out.rest, held_out.rest[0].evidence.step_s, []
    for first in np.linspace(0, len(rest), RESTS, endpoint=False).astype(int).tolist():
        brain, row = fusion.BrainEvidence(), []
        times = np.arange(random.Random(first).random() * step_s, grid_s[-1] + step_s, step_s)
        for i, t in enumerate(times.tolist()):
            brain.take(t, rest[(first + i) % len(rest)].evidence, 0.0)
            row.append(brain.nats(0.0))
        rows.append(np.array([0.0, *row])[np.searchsorted(times, grid_s, "right")])
    return np.array(rows)

"""How long a person's unmeant looks last, and so what the length of a look says."""

import math
from bisect import bisect_left
from collections.abc import Iterable
from itertools import accumulate, pairwise
from typing import NamedTuple

from streamer.aid.fusion.habits import EDGES_S, N_SPANS, Lengths

SPANS = tuple(pairwise(EDGES_S))
# Of a stranger's looks, this share ends each second: fewer, the longer they have lasted.
STRANGER_HAZARDS = tuple(5 / (1.2 + (start + end) / 2) for start, end in SPANS)
STRANGER_ENDINGS = 1.5  # in each span, the stranger counts as this many of the person's looks
STRANGER_SELECTIONS = 5.0  # each with one such look


class Look(NamedTuple):
    seconds: float
    has_ended: bool = True  # if it selected its key, nobody knows how long it would have lasted
    weight: float = 1.0  # the chance that it was not meant


def with_looks(lengths: Lengths, looks: Iterable[Look], kept: float) -> Lengths:
    """`kept` is the share of the earlier counts that remains."""
    count = kept * lengths.looks
    ended, watched_s = ([kept * n for n in row] for row in (lengths.ended, lengths.watched_s))
    for look in looks:
        count += look.weight
        for span, (start, end) in enumerate(SPANS):
            watched_s[span] += look.weight * (min(look.seconds, end) - start)
            if look.seconds <= end:
                ended[span] += look.weight * look.has_ended
                break
    return Lengths(count, tuple(ended), tuple(watched_s))


class LengthEvidence:
    """Minus the logarithm of how many unmeant looks, for each selection, last at least so long."""

    def __init__(self, lengths: Lengths, selections: float) -> None:
        rows = zip(lengths.ended, lengths.watched_s, STRANGER_HAZARDS, strict=True)
        self._hazards = [
            (ended + STRANGER_ENDINGS) / (watched_s + STRANGER_ENDINGS / stranger)
            for ended, watched_s, stranger in rows
        ]
        each_selection = (lengths.looks + STRANGER_SELECTIONS) / (selections + STRANGER_SELECTIONS)
        gains = (h * (end - start) for h, (start, end) in zip(self._hazards, SPANS, strict=True))
        self._at_edges = list(accumulate(gains, initial=-math.log(each_selection)))

    def nats(self, seconds: float) -> float:
        span = bisect_left(EDGES_S, seconds, 1, N_SPANS) - 1
        return self._at_edges[span] + self._hazards[span] * (seconds - EDGES_S[span])

    def seconds(self, nats: float) -> float:
        """How long a look must last to give this much."""
        span = bisect_left(self._at_edges, nats, 1, N_SPANS) - 1
        return EDGES_S[span] + (nats - self._at_edges[span]) / self._hazards[span]

"""Keeping a long artefact from becoming normal."""

import numpy as np

from streamer.base.arrays import Flags, Floats, Ints

FOLLOW = 0.03  # the share of the way, each time
SETTLED_S = 20.0  # less signal than this says too little of what is usual


class Ceiling:
    """Remembers how large some ratios usually are. Only a sudden, large rise exceeds it."""

    def __init__(self, headroom: float) -> None:
        self._headroom = headroom
        self._usual: dict[int, float] = {}
        self._latest: dict[int, float] = {}

    def exceeded(self, ratios: Floats, names: Ints, seconds: float) -> Flags:
        """`seconds` is how much signal there has been."""
        self._latest = dict(zip(names.tolist(), ratios.tolist(), strict=True))
        self._usual = self._latest | (self._usual if seconds > SETTLED_S else {})
        over: Flags = ratios > self._headroom * np.array(
            [self._usual[name] for name in self._latest]
        )
        return over

    def follow(self, names: Ints) -> None:
        """These of the ratios that were last asked about are normal."""
        for name in names.tolist():
            self._usual[name] *= (self._latest[name] / self._usual[name]) ** FOLLOW

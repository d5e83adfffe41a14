"""Where a person's stray looks fall.

They are a mixture of four kinds: anywhere, on the words on offer, on the keys that are likely in
the language, and on the wanted key's neighbours. The person's own looks give each kind its share.
"""

from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from streamer.aid.fusion.habits import N_PLACES
from streamer.aid.keyboard.layouts import Key
from streamer.base.arrays import Floats
from streamer.core.gaze.targets import Box, neighbours

STRANGER_LOOKS = 5.0  # of each kind, so that none is ever ruled out
LIKELY_KEYS = 2  # the kind that depends on the text


class StrayPlaces:
    """For one page of keys. `counts` are the person's looks of each kind."""

    def __init__(
        self, keys: Sequence[Key], chances: Mapping[str, float], counts: Sequence[float]
    ) -> None:
        self._index = {key.id: i for i, key in enumerate(keys)}
        self._counts = counts
        wanted = np.array([chances[key.id] for key in keys])
        kinds = _kinds(tuple(key.box for key in keys), sum(key.action == "word" for key in keys))
        self._joint = kinds.copy()  # (kinds, wanted key, key looked at)
        self._joint[LIKELY_KEYS] = _as_shares(kinds[LIKELY_KEYS] * wanted)
        shares = np.add(counts, STRANGER_LOOKS) / (sum(counts) + N_PLACES * STRANGER_LOOKS)
        self._joint *= shares[:, None, None]
        self._on_key: list[float] = (wanted @ self._joint).sum(axis=0).tolist()

    def share_on(self, key_id: str) -> float:
        """Of the stray looks, while the wanted key is unknown."""
        return self._on_key[self._index[key_id]]

    def counts_with(self, strays: Iterable[str], wanted: str, kept: float) -> tuple[float, ...]:
        """Each look is shared among the kinds, by how well they explain it."""
        counts = np.multiply(kept, self._counts)
        for key_id in strays:
            explained = self._joint[:, self._index[wanted], self._index[key_id]]
            counts += explained / explained.sum()
        return tuple(counts.tolist())


@lru_cache(64)
def _kinds(boxes: tuple[Box, ...], n_words: int) -> Floats:
    """The words on offer are a page's first keys."""
    others = 1 - np.eye(len(boxes))
    words = others * (np.arange(len(boxes)) < n_words)
    beside = np.array([[i in near for i in range(len(boxes))] for near in neighbours(boxes)])
    kinds = np.array([others, words, others, beside])
    return _as_shares(np.where(kinds.any(axis=2, keepdims=True), kinds, others))


def _as_shares(weights: Floats) -> Floats:
    shares: Floats = weights / weights.sum(axis=-1, keepdims=True)
    return shares

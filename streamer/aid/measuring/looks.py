"""Where the measuring typists look before they find the wanted key. The figures are fixed."""

import math
import random
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import NormalDist
from typing import NamedTuple

from streamer.aid.keyboard.layouts import Key
from streamer.core.gaze.targets import neighbours

SEARCH_SIGMA, THOUGHT_S, THOUGHT_SIGMA = 0.4, 1.0, 0.6  # the lengths are log-normal


class Looks(NamedTuple):
    search_s: float = 0.3  # the median
    thinks: float = 0.05  # the chance of a thinking look, at each key
    is_drawn: bool = False  # to likely keys and the wanted key's neighbours, and not to suggestions


TYPISTS = {
    "practised": Looks(),
    "hesitant": Looks(thinks=0.25),
    "slow": Looks(search_s=0.7),
    "drawn": Looks(search_s=0.5, is_drawn=True),
    "drawn_hesitant": Looks(search_s=0.5, thinks=0.25, is_drawn=True),
}
SLOWEST = TYPISTS["drawn_hesitant"]


class StrayLooks:
    """Counts and lengths are stratified, so that a short text has its due share of long looks."""

    def __init__(self, looks: Looks) -> None:
        self._looks, self._random = looks, random.Random(0)
        self._counts, self._thinking = _stratified(30, seed=1), _stratified(100, seed=2)
        self._searches = _lengths_s(looks.search_s, SEARCH_SIGMA, _stratified(200, seed=3))
        self._thoughts = _lengths_s(THOUGHT_S, THOUGHT_SIGMA, _stratified(20, seed=4))

    def before(
        self, wanted: Key, keys: Sequence[Key], chances: Callable[[], Mapping[str, float]]
    ) -> list[tuple[Key, float]]:
        """Each look's key, and its seconds."""
        kinds = [self._searches] * int(3 * next(self._counts))
        kinds += [self._thoughts] * (next(self._thinking) < self._looks.thinks)
        return [(self._key(wanted, keys, chances), next(lengths_s)) for lengths_s in kinds]

    def _key(
        self, wanted: Key, keys: Sequence[Key], chances: Callable[[], Mapping[str, float]]
    ) -> Key:
        draw, is_first_half = self._random, self._random.random() < 0.5
        if not self._looks.is_drawn:
            words = [key for key in keys if key.action == "word"] if is_first_half else []
            return draw.choice(words or keys)
        beside = neighbours(tuple(key.box for key in keys))[keys.index(wanted)]
        if is_first_half and beside:
            return keys[draw.choice(sorted(beside))]
        weights = chances()
        return draw.choices(keys, [weights[key.id] * (key is not wanted) for key in keys])[0]


def _stratified(size: int, seed: int) -> Iterator[float]:
    """Uniform numbers. Each `size` of them has one in every equal part of the range."""
    draw = random.Random(seed)
    while True:
        yield from ((part + draw.random()) / size for part in draw.sample(range(size), size))


def _lengths_s(median_s: float, sigma: float, shares: Iterator[float]) -> Iterator[float]:
    return map(math.exp, map(NormalDist(math.log(median_s), sigma).inv_cdf, shares))

"""A simulated person at a P300 speller."""

from collections.abc import Iterator, Sequence
from itertools import cycle

import numpy as np

from simulators.amplifier import Amplifier, Habits

MATRIX = ("ABCDEF", "GHIJKL", "MNOPQR", "STUVWX", "YZ1234", "56789_")
TEXT = "HELLO_WORLD_"
FLASH_EVERY_S = 0.125
PAUSE_S = 2.0
P300_UV = 11.0
VISUAL_UV = 3.0
ATTENTIVE = Habits(moves=0, blinks=6, saccades=3, muscle=0.5, pops=0.3)


class SpellerAmplifier(Amplifier):
    """Spells `text` over and over. A `matrix` of one row flashes one symbol at a time."""

    def __init__(
        self,
        seed: int = 0,
        n_channels: int = 15,
        sfreq: float = 250.0,
        labelled: bool = True,
        text: Sequence[str] = TEXT,
        matrix: Sequence[Sequence[str]] = MATRIX,
        repetitions: int = 8,
        first_s: float = 1.0,
    ) -> None:
        super().__init__(seed, n_channels, sfreq, ATTENTIVE)
        self._labelled, self._text, self._repetitions = labelled, text, repetitions
        rows = list(matrix) if len(matrix) > 1 else []
        self._groups = [set(group) for group in (*rows, *zip(*matrix, strict=True))]
        self._script = self._perform()
        self._next_cue = first_s
        self.watches_a_page = False  # and no longer its own script's flashes

    def _act(self) -> None:
        super()._act()
        if self.now >= self._next_cue and not self.watches_a_page:
            self._next_cue += next(self._script)

    def _perform(self) -> Iterator[float]:
        """Does one thing, then yields the seconds until the next."""
        for symbol in cycle(self._text):
            self.tell("start")
            yield FLASH_EVERY_S
            for _ in range(self._repetitions):
                for group in self._rng.permutation(len(self._groups)):
                    self._flash(int(group) + 1, symbol in self._groups[group])
                    yield FLASH_EVERY_S
            self.tell("stop")
            yield PAUSE_S

    def _flash(self, code: int, attended: bool) -> None:
        self.see_flash(attended)
        label = ("/target" if attended else "/nontarget") if self._labelled else ""
        self.tell(f"flash/{code}{label}")

    def see_flash(self, attended: bool, ago_s: float = 0.0) -> None:
        """Of a flash that is already past, the rest of the response follows."""
        t = self._t[self._t < 1] + ago_s

        def wave(peak_s: float, width_s: float) -> np.ndarray:
            return np.exp(-0.5 * ((t - peak_s) / width_s) ** 2)

        self.add(VISUAL_UV * self.head.spread(0, -4, 3.5), wave(0.1, 0.02) - wave(0.16, 0.025))
        if attended:
            size, peak_s = P300_UV * self._rng.uniform(0.6, 1.4), self._rng.normal(0.34, 0.02)
            response = wave(peak_s, 0.06) - 0.4 * wave(peak_s - 0.13, 0.03)
            self.add(size * self.head.spread(0, -0.7, 2.6), response)

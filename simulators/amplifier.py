"""A seeded EEG amplifier on a person who moves, blinks and frowns."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import signal

from simulators import shapes
from simulators.background import Background
from simulators.head import Floats, Head

BLOCK_S = 1 / 32
FUTURE_S = 4.0  # the longest event


class Truth(NamedTuple):
    """What really happened: `move`, `blink`, `saccade`, `muscle` or `pop`."""

    t: float
    text: str


@dataclass(frozen=True)
class Habits:
    """Events a minute; 0 leaves a kind out."""

    moves: float = 8.0
    blinks: float = 10.0
    saccades: float = 12.0
    muscle: float = 2.0
    pops: float = 1.0


STILL = Habits(0, 0, 0, 0, 0)
LIFELIKE = 0.55  # the strength at which clicks work as well as with the median imagined movement


class Amplifier:
    """The same seed gives the same samples, however they are read.

    `strength` scales what a movement does to the EEG. At 1 it is clearer than in real people.
    """

    def __init__(
        self,
        seed: int = 0,
        n_channels: int = 15,
        sfreq: float = 250.0,
        habits: Habits | None = None,
        mains_hz: float = 50.0,
        hum_uv: float = 4.0,
        strength: float = 1.0,
    ) -> None:
        self._strength = strength
        habits = habits or Habits()
        self.head, self.sfreq = Head(n_channels), sfreq
        self.labels = self.head.labels
        self._rng, noise_rng = np.random.default_rng(seed).spawn(2)
        self._background = Background(self.head, sfreq, mains_hz, hum_uv, noise_rng)
        self._t = np.arange(round(FUTURE_S * sfreq)) / sfreq
        self._added: list[Floats] = []  # the rest of each running event, (channels, samples)
        self._gains = np.ones((2, len(self._t)))
        self._ready = np.empty((n_channels, 0))
        self._made = self._read = 0
        self._truth: list[Truth] = []
        # Each habit: its action, its rate, and the least time between two.
        self._habits: list[tuple[Callable[[], None], float, float]] = [
            (self.move, habits.moves, 4.0),
            (self.blink, habits.blinks, 0.5),
            (lambda: self.saccade(*self._rng.normal(0, 8, 2)), habits.saccades, 0.3),
            (self.clench, habits.muscle, 1.0),
            (self.pop, habits.pops, 1.0),
        ]
        self._due = [self._wait(rate, least) for _, rate, least in self._habits]

    @property
    def now(self) -> float:
        """When an event that is started now begins, in seconds from the first sample."""
        return self._made / self.sfreq

    def read(self, n: int) -> tuple[Floats, list[Truth]]:
        """The next (n, channels) microvolts, and the truth about them."""
        blocks = [self._ready]
        while self._made < self._read + n:
            blocks.append(self._next_block())
        samples, self._ready = np.split(np.hstack(blocks), [n], axis=1)
        self._read += n
        end = self._read / self.sfreq
        happened = sorted(truth for truth in self._truth if truth.t < end)
        self._truth = [truth for truth in self._truth if truth.t >= end]
        return samples.T, happened

    def move(self) -> None:
        """Attempt a movement of the right hand, which starts after a short preparation."""
        vigour = self._strength * self._rng.uniform(0.8, 1.2)
        self.add(16 * vigour * self.head.spread(-0.7, 0.3, 2.2), shapes.slow_potential(self._t))
        self._gains *= 1 + vigour * (
            np.array([shapes.mu_gain(self._t), shapes.beta_gain(self._t)]) - 1
        )
        self.tell("move", shapes.LEAD_S)

    def notice(self) -> None:
        """Respond to something that has appeared on the screen, whatever it asks for."""
        self.add(10 * self.head.spread(0, -1, 2.5), shapes.evoked(self._t))

    def blink(self) -> None:
        size = self._rng.uniform(150, 300)
        self.add(size * self.head.spread(0, 5, 4.0), shapes.blink(self._t))
        self.tell("blink")

    def saccade(self, right_deg: float, up_deg: float) -> None:
        sideways = self.head.spread(3, 5, 3.5) - self.head.spread(-3, 5, 3.5)
        pattern = 8 * (right_deg * sideways + up_deg * self.head.spread(0, 5, 3.5))
        self.add(pattern, shapes.saccade(self._t))
        self.tell("saccade")

    def clench(self) -> None:
        """A burst from both temporal muscles, and a little from under each electrode."""
        band = signal.butter(
            4, [20, min(150, 0.47 * self.sfreq)], "bandpass", fs=self.sfreq, output="sos"
        )
        noise = signal.sosfilt(
            band, self._rng.standard_normal((len(self.labels) + 2, len(self._t)))
        )
        sides = np.array([self.head.spread(x, 1, 4.0) for x in (-5, 5)]).T
        mixed = sides @ noise[:2] + 0.15 * noise[2:]
        envelope = shapes.burst(self._t, self._rng.uniform(0.3, 1.2))
        self._added.append(self._rng.uniform(50, 120) * mixed / noise.std() * envelope)
        self.tell("muscle")

    def pop(self) -> None:
        pattern = np.zeros(len(self.labels))
        pattern[self._rng.integers(len(pattern))] = self._rng.choice([-1, 1]) * self._rng.uniform(
            100, 400
        )
        self.add(pattern, shapes.pop(self._t))
        self.tell("pop")

    def add(self, pattern_uv: Floats, course: Floats) -> None:
        """Add a source from now on."""
        self._added.append(np.outer(pattern_uv, course))

    def tell(self, text: str, delay_s: float = 0.0) -> None:
        """Put a marker in the truth."""
        self._truth.append(Truth(self.now + delay_s, text))

    def _wait(self, per_min: float, least_s: float) -> float:
        return (
            least_s + self._rng.exponential(max(60 / per_min - least_s, 0)) if per_min else np.inf
        )

    def _act(self) -> None:
        for i, (action, rate, least) in enumerate(self._habits):
            if self.now >= self._due[i]:
                action()
                self._due[i] = self.now + self._wait(rate, least)

    def _next_block(self) -> Floats:
        self._act()
        n = round(BLOCK_S * self.sfreq)
        block = self._background.read(self._made, self._gains[:, :n])
        self._gains = np.hstack([self._gains[:, n:], np.ones((2, n))])
        for event in self._added:
            block[:, : event.shape[1]] += event[:, :n]
        self._added = [event[:, n:] for event in self._added if event.shape[1] > n]
        self._made += n
        return block

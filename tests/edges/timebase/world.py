"""A source whose true times are known, and that stamps and sends them with faults."""

from dataclasses import dataclass, field

import numpy as np

from streamer.base.events import Marker, Result
from streamer.edges.timebase.base import TimeBase

START = 5000.0


@dataclass
class World:
    """Faults are lists of (seconds from the start, size)."""

    seconds: float = 40
    sfreq: int = 250
    chunk: int = 8
    offset_s: float = 0.0
    drift: float = 0.0  # how much slower than ours the amplifier's crystal runs
    age_s: float = 0.0
    transport_s: float = 0.0
    jitter_s: float = 0.002  # the mean of a further, random delay
    speed: float = 1.0
    glitches: list = field(default_factory=list)  # of one stamp
    steps: list = field(default_factory=list)  # the clock is set
    holes: list = field(default_factory=list)
    freezes: list = field(default_factory=list)
    returns: list = field(default_factory=list)  # away for 3 s, and the clock is set by this much
    repeat_from_s: float = np.inf
    markers_on_eeg_clock: bool = False
    marker_offset_s: float = 0.0
    marker_delay_s: float = 0.001
    mode: str = "auto"
    seed: int = 0


@dataclass
class Outcome:
    true: np.ndarray
    stamps: np.ndarray
    arrivals: np.ndarray
    signal: np.ndarray
    ours: np.ndarray
    numbers: np.ndarray  # of the samples that came out
    markers: list  # (sample number, placed marker, when it came out)
    timebase: TimeBase

    def marker_errors(self):
        """For each marker, how far it lies from its sample, on either kind of time."""
        return np.array(
            [
                max(abs(m.ours.t - self.ours[n]), abs(m.signal.t - self.signal[n]))
                for n, m, _ in self.markers
            ]
        )

    @property
    def gaps(self):
        return int((np.diff(self.signal) > 0.25).sum())


def _clocks(world):
    """Each sample's time by counting, in truth, by the amplifier's clock, and as stamped."""
    counted = np.arange(int(world.seconds * world.sfreq) // world.chunk * world.chunk) / world.sfreq
    true = START + counted * (1 + world.drift)
    clock = START + counted + world.offset_s - world.age_s * world.drift
    for at, size in world.steps:
        clock = clock + size * (counted >= at)
    for at, size in world.returns:
        clock = clock + size * (counted >= at + 1)
    stamps = clock.copy()
    for at, size in world.glitches:
        stamps[int(at * world.sfreq)] += size

    return counted, true, clock, stamps


def play(world):
    rng = np.random.default_rng(world.seed)
    counted, true, clock, stamps = _clocks(world)
    chunks = np.arange(len(counted)).reshape(-1, world.chunk)
    for at, length in [*world.holes, *((at, 3) for at, _ in world.returns)]:
        chunks = chunks[(counted[chunks[:, -1]] < at) | (counted[chunks[:, 0]] > at + length)]

    def arrive(times):
        times = START + (times - START) / world.speed
        for at, length in world.freezes:
            times = np.where(
                (times > START + at) & (times < START + at + length), START + at + length, times
            )
        return np.maximum.accumulate(times) + 1e-6 * np.arange(len(times))

    came = arrive(
        true[chunks[:, -1]] + world.transport_s + rng.exponential(world.jitter_s, len(chunks))
    )
    marked = chunks[3 :: max(world.sfreq // world.chunk // 2, 1), 0]
    marker_stamps = (clock if world.markers_on_eeg_clock else true)[marked] + world.marker_offset_s
    marker_came = arrive(true[marked] + world.marker_delay_s)
    waiting = list(zip(marked.tolist(), marker_stamps.tolist(), marker_came.tolist(), strict=True))

    timebase = TimeBase(world.mode, 0.25)
    timebase.connect("amp", world.sfreq, world.age_s)
    returns = sorted(at for at, _ in world.returns)
    rows, markers = [], []
    for numbers, arrival in zip(chunks, came, strict=True):
        while returns and counted[numbers[0]] > returns[0]:
            timebase.connect("amp", world.sfreq, 0.0)
            returns.pop(0)
        while waiting and waiting[0][2] <= arrival:
            number, stamp, marker_arrival = waiting.pop(0)
            timebase.add_markers("cues", [Marker(stamp, str(number))], marker_arrival)
        for _ in range(1 + int(counted[numbers[0]] >= world.repeat_from_s)):
            samples = np.column_stack([numbers, numbers + 0.25, numbers + 0.5])
            new, signal = timebase.place(stamps[numbers], samples, np.full(len(numbers), arrival))
            if new.any():
                ours = timebase.on_our_clock(Result(*[samples] * 3, signal)).times
                rows.append(
                    np.column_stack([numbers[new], signal, ours, np.full(len(ours), arrival)])
                )
        markers += [(int(m.ours.text), m, arrival) for m in timebase.due_markers()]
    numbers, signal, ours, arrivals = np.vstack(rows).T
    numbers = numbers.astype(int)
    np.testing.assert_array_equal(numbers, chunks.ravel(), "not every sample once")
    markers = [(int(np.searchsorted(numbers, n)), *rest) for n, *rest in markers]
    return Outcome(
        true[numbers], stamps[numbers], arrivals, signal, ours, numbers, markers, timebase
    )

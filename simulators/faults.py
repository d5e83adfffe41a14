"""The ways in which real streams go wrong, applied to a simulated one."""

import time
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
from pylsl import local_clock

from simulators.head import Floats

FAULTS = {
    "unix-clock": "stamps in Unix time",
    "millisecond-clock": "stamps in milliseconds",
    "drifting-clock": "stamps that lose 1 ms a second",
    "ahead": "stamps 0.7 s in the future",
    "glitch": "one stamp 2 s ahead in each period",
    "repeats": "every chunk twice",
    "bunched": "a chunk's stamps 10 µs apart",
    "jitter": "chunk stamps off by up to 15 ms",
    "gap": "a 2 s hole in each period",
    "backlog": "5 s of samples held back in each period, then sent at once",
    "slow": "delivers 55% of the declared rate",
    "no-rate": "declares a rate of 0",
    "dropout": "the stream dies for 3 s in each period",
    "reshape": "it dies, and returns with one channel fewer",
    "silent": "connects, and never sends",
    "twin": "a motion sensor shares its name and source id",
    "anonymous": "type Data, no labels, with a battery level and a counter",
    "offset": "offsets of up to 700,000 µV",
    "volts": "doubles in volts, labelled microvolts",
    "millivolts": "millivolts, with no unit",
    "int16": "counts of 0.1 µV, with no unit",
    "nan-channel": "the last channel is NaN",
    "lost-packets": "12 NaNs on the first channel every 3 s",
    "flat": "the second channel is 0",
    "railed": "the third channel is stuck at 187,500 µV",
    "duplicate": "the fourth channel copies the first",
    "average-reference": "the channels sum to 0",
    "hum": "300 µV at 60 Hz",
    "odd-labels": "labels such as `EEG C3-Ref`, in reverse order",
}
GAP_S, DROPOUT_S, BACKLOG_S = 2.0, 3.0, 5.0
SLOW_SHARE = 0.55


@dataclass(frozen=True)
class Header:
    labels: tuple[str, ...]
    sfreq: float
    type: str = "EEG"
    unit: str = "microvolts"
    format: str = "float32"


class Faults:
    """Timed faults strike at the end of each `period_s`."""

    def __init__(self, names: Collection[str] = (), period_s: float = 20.0, seed: int = 0) -> None:
        if unknown := sorted(set(names) - set(FAULTS)):
            raise ValueError(f"Unknown fault {unknown[0]!r}. Choose from {', '.join(FAULTS)}.")
        self.names, self._period_s = set(names), period_s
        self._next_glitch = period_s
        self._rng = np.random.default_rng(seed)
        self._unix_offset = time.time() - local_clock()

    def __contains__(self, name: str) -> bool:
        return name in self.names

    def strikes(self, name: str, t: float, duration_s: float) -> bool:
        return name in self and t >= self._period_s and t % self._period_s < duration_s

    def is_dead(self, t: float) -> bool:
        return self.strikes("dropout", t, DROPOUT_S) or (
            "reshape" in self and 0 <= t - self._period_s < DROPOUT_S
        )

    def header(self, header: Header, t: float) -> Header:
        if self._reshaped(t):
            header = replace(header, labels=header.labels[:-1])
        changes = {
            "no-rate": {"sfreq": 0.0},
            "odd-labels": {"labels": tuple(f"EEG {x.upper()}-Ref" for x in header.labels[::-1])},
            "anonymous": {"labels": ("",) * (len(header.labels) + 2), "type": "Data", "unit": ""},
            "volts": {"format": "double64"},
            "millivolts": {"unit": ""},
            "int16": {"unit": "", "format": "int16"},
        }
        for name in self.names & changes.keys():
            header = replace(header, **changes[name])  # type: ignore[arg-type]
        return header

    def samples(self, samples: Floats, first: int, sfreq: float) -> Floats:
        """Spoil (samples, channels), which start at sample number `first`."""
        index = first + np.arange(len(samples))
        samples = self._spoil_channels(samples.copy(), index, sfreq)
        if self._reshaped(first / sfreq):
            samples = samples[:, :-1]
        if "odd-labels" in self:
            samples = samples[:, ::-1]
        for name, factor in {"volts": 1e-6, "millivolts": 1e-3, "int16": 10}.items():
            samples = samples * (factor if name in self else 1)
        if "anonymous" in self:
            samples = np.column_stack([samples, np.full(len(index), 66.7), index])
        return np.clip(np.nan_to_num(samples), -32768, 32767) if "int16" in self else samples

    def stamps(self, stamps: Floats, t: float) -> Floats:
        if "bunched" in self:
            stamps = stamps[-1] - 1e-5 * np.arange(len(stamps))[::-1]
        if "jitter" in self:
            stamps = stamps + self._rng.uniform(-0.015, 0.015)
        if "drifting-clock" in self:
            stamps = stamps - 1e-3 * t
        if "ahead" in self:
            stamps = stamps + 0.7
        if "glitch" in self and t >= self._next_glitch:
            stamps, self._next_glitch = np.append(stamps[:-1], stamps[-1] + 2), t + self._period_s
        if "unix-clock" in self:
            stamps = stamps + self._unix_offset
        return stamps * 1e3 if "millisecond-clock" in self else stamps

    def _reshaped(self, t: float) -> bool:
        return "reshape" in self and t >= self._period_s

    def _spoil_channels(self, samples: Floats, index: np.ndarray, sfreq: float) -> Floats:
        count = samples.shape[1]
        if "hum" in self:
            samples += 300 * np.sin(2 * np.pi * 60 * index / sfreq)[:, None]
        if "average-reference" in self:
            samples -= samples.mean(axis=1, keepdims=True)
        if "offset" in self:
            samples += np.linspace(4200, 700_000, count)
        stuck = {"nan-channel": (-1, np.nan), "flat": (1, 0.0), "railed": (2, 187_500.0)}
        for name in self.names & stuck.keys():
            samples[:, stuck[name][0] % count] = stuck[name][1]
        if "duplicate" in self:
            samples[:, 3 % count] = samples[:, 0]
        if "lost-packets" in self:
            samples[index % round(3 * sfreq) >= round(3 * sfreq) - 12, 0] = np.nan
        return samples

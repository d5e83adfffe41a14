"""Adding known artefacts to the quietest stretches of real EEG (after Yong et al. 2012)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import cycle

import numpy as np
from scipy import fft, signal

from streamer.base.arrays import Floats
from streamer.base.labels import grid_position, sites

KINDS = ("ocular", "muscle", "pop")
UNTOUCHED = "untouched"
SLOT_S, ONSET_S = 3.0, 0.5  # each slot holds one second of artefact, and time to recover
BANDS_HZ = {"ocular": (1.0, 3.0), "muscle": (20.0, 60.0)}
SIZE_RANGE = (1.0, 3.0)  # the worst channel's artefact, over the RMS of the EEG
POP_SIZE, POP_DECAY_S = 8.0, 0.2
MIN_SLOTS = 8


@dataclass(frozen=True)
class Slot:
    kind: str
    whole: slice
    artefact: slice


@dataclass(frozen=True)
class Trial:
    """Signals are (channels, samples). The first `n_baseline` samples have nothing added."""

    truth: Floats
    noisy: Floats
    labels: tuple[str, ...]
    sfreq: float
    n_baseline: int
    slots: list[Slot]


def contaminate(
    eeg: Floats, labels: Sequence[str], sfreq: float, n_baseline: int, seed: int = 0
) -> Trial:
    """Quiet is judged by amplitude alone, so that no method gets to choose its own test."""
    rng, length, second = np.random.default_rng(seed), round(SLOT_S * sfreq), round(sfreq)
    starts = np.arange(n_baseline, eeg.shape[1] - length + 1, length)
    ranges = np.array([np.ptp(eeg[:, start : start + length], axis=1) for start in starts])
    loudness = (ranges / (np.median(ranges, axis=0) + 1e-9)).max(axis=1)
    loudness[ranges.max(axis=1) < 1e-3] = np.inf  # a dead stretch is not a quiet one
    quiet = np.sort(starts[np.argsort(loudness)[: max(MIN_SLOTS, 2 * len(starts) // 3)]])
    level = float(np.median([np.median(eeg[:, s : s + length].std(axis=1)) for s in quiet]))
    noisy, slots = eeg.copy(), []
    for start, kind in zip(quiet.tolist(), cycle((*KINDS, UNTOUCHED)), strict=False):
        onset = start + round(ONSET_S * sfreq)
        slots.append(Slot(kind, slice(start, start + length), slice(onset, onset + second)))
        if kind != UNTOUCHED:
            noisy[:, slots[-1].artefact] += level * _artefact(kind, labels, sfreq, rng)
    return Trial(eeg, noisy, tuple(labels), sfreq, n_baseline, slots)


def _artefact(kind: str, labels: Sequence[str], sfreq: float, rng: np.random.Generator) -> Floats:
    count, n = len(labels), round(sfreq)
    if kind == "pop":
        pop = np.zeros((count, n))
        decay = np.exp(-np.arange(n) / (POP_DECAY_S * sfreq))
        pop[rng.integers(count)] = POP_SIZE * rng.uniform(*SIZE_RANGE) * rng.choice([-1, 1]) * decay
        return pop
    if kind == "ocular":  # one source, strongest at the front
        front = np.array([(grid_position(label) or (0, 0))[1] for label in sites(labels)])
        mixing = (np.exp(0.35 * front) * rng.uniform(0.8, 1.2, count))[:, None]
    else:  # three muscles, and some under each electrode
        mixing = np.hstack([rng.uniform(0, 1, (count, 3)), 0.4 * np.eye(count)])
    hz = fft.rfftfreq(4 * n, 1 / sfreq)
    low, high = BANDS_HZ[kind]
    spectra = fft.rfft(rng.standard_normal((mixing.shape[1], 4 * n))) * ((hz >= low) & (hz <= high))
    mixed: Floats = mixing @ fft.irfft(spectra)[:, :n] * signal.windows.tukey(n, 0.25)
    return mixed * (rng.uniform(*SIZE_RANGE) / float(mixed.std(axis=1).max()))

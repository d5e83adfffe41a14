"""The default features: the slow movement potential, and how band covariances have just changed."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from streamer.base.arrays import Floats
from streamer.core.dsp import design
from streamer.core.dsp.filters import SosFilter
from streamer.core.dsp.windows import samples_in

SLOW_HZ = (0.1, 4.0)
RHYTHMS_HZ = ((8.0, 13.0), (13.0, 20.0), (20.0, 32.0))  # mu, low beta, high beta
MUSCLE_HZ = (32.0, 45.0)  # only watched; below the mains, and below half of the lowest rate
SLOW_S = 1.5
PAUSE_S, BEFORE_S = 0.25, 1.5  # with the recent part, too short to time a cue from the last
USUAL_S = 20.0
SLOW_LIMIT = 1.5  # times the usual amplitude; larger deflections count for less, not more
LIMIT_COMPONENTS = 8  # with fewer, the movement potential itself would reach that limit
MUSCLE_RATIO, DROPOUT_RATIO = 3.0, 0.02  # power over its running level
FLAT_RATIO = 1e-4  # power this far under the training level says nothing about drift
LEVEL_S, FIRST_LEVEL_S = 30.0, 2.0  # the running levels' time constant, and at a stream's start


@dataclass(frozen=True)
class Contrast:
    """How the rhythms are compared with their past. A stored recipe's name fixes it."""

    recent_s: float
    usual_share: float  # of the past that is the running mean, and not the seconds just before
    log_gain: float
    brief_s: float = 0.0  # a second, shorter recent part, which shows an attempt sooner


CONTRASTS = {"default": Contrast(1.25, 0.0, 1.0), "default-2": Contrast(1.5, 0.35, 4.0, 0.5)}


def band_sections(sfreq: float) -> Floats:
    """The slow, rhythm and muscle filters, in that order: (bands, 2, 6)."""
    slow = np.vstack([design.highpass(SLOW_HZ[0], sfreq), design.lowpass(SLOW_HZ[1], sfreq)])
    return np.array([slow, *(design.bandpass(*hz, sfreq) for hz in (*RHYTHMS_HZ, MUSCLE_HZ))])


class Triangle:
    """Symmetric matrices as vectors of the same norm."""

    def __init__(self, size: int) -> None:
        self._size = size
        self._rows, self._columns = np.triu_indices(size)
        self._factors = np.where(self._rows == self._columns, 1.0, np.sqrt(2))

    def __len__(self) -> int:
        return len(self._rows)

    def flatten(self, matrices: Floats) -> Floats:
        vectors: Floats = matrices[..., self._rows, self._columns] * self._factors
        return vectors

    def unflatten(self, vectors: Floats) -> Floats:
        matrices = np.zeros((*vectors.shape[:-1], self._size, self._size))
        matrices[..., self._rows, self._columns] = vectors / self._factors
        matrices[..., self._columns, self._rows] = vectors / self._factors
        return matrices


class MovementFeatures:
    """One step in, one vector out. `whiteners` is (bands, components, channels)."""

    def __init__(self, whiteners: Floats, sfreq: float, step_s: float, contrast: Contrast) -> None:
        def steps(seconds: float) -> int:
            return max(1, round(seconds / step_s))

        components = whiteners.shape[1]
        self._whiteners, self._step_s = whiteners, step_s
        self._filters = SosFilter(band_sections(sfreq), components)
        self._filters.prepare(samples_in(step_s, sfreq))
        self._triangle = Triangle(components)
        self._slow = deque([np.zeros(components)] * steps(SLOW_S), maxlen=steps(SLOW_S))
        self._contrast, before, pause = contrast, steps(BEFORE_S), steps(PAUSE_S)
        recents = [steps(seconds) for seconds in (contrast.recent_s, contrast.brief_s) if seconds]
        length = before + pause + recents[0]
        self._weights = np.zeros((len(recents), length))
        for row, recent in zip(self._weights, recents, strict=True):
            row[: -recent - pause] = (contrast.usual_share - 1) / (length - recent - pause)
            row[-recent:] = 1 / recent
        self._rhythms: deque[Floats] = deque(maxlen=length)
        self._usual: Floats = np.zeros(len(self._triangle) * len(RHYTHMS_HZ))
        self._usual_steps = 0.0
        self._levels = np.zeros(len(whiteners))  # log power; about 0 in the training data
        self._memory_s = FIRST_LEVEL_S

    @property
    def rhythms(self) -> Floats:
        """The newest step's log covariances themselves."""
        return self._rhythms[-1] if self._rhythms else self._usual

    def __call__(self, samples: Floats) -> Floats:
        bands = self._filters(self._whiteners @ samples)
        power = np.log(np.vecdot(bands, bands).sum(axis=1) / bands[0].size + 1e-12)
        excess = power - self._levels
        bands = bands * np.exp(-self._levels / 2)[:, None, None]
        if power[-1] > math.log(FLAT_RATIO):
            # Bounded steps: a blink hardly moves a level, but a lasting change is followed.
            self._levels += excess.clip(-1, 1) * self._step_s / self._memory_s
            self._memory_s = min(self._memory_s + self._step_s, LEVEL_S)
        spoilt = not math.log(DROPOUT_RATIO) < excess[-1] < math.log(MUSCLE_RATIO)
        return np.concatenate([self._waveform(bands[0]), self._change(bands[1:-1], spoilt)])

    def _waveform(self, slow: Floats) -> Floats:
        sample = slow.mean(axis=1)
        power = sample @ sample / max(len(sample), LIMIT_COMPONENTS)
        self._slow.append(sample / (1 + power / SLOW_LIMIT**2))
        return np.concatenate(self._slow)

    def _change(self, rhythms: Floats, spoilt: bool) -> Floats:
        """The recent log covariances minus the earlier ones, which also cancels drift."""
        if not spoilt:
            values, vectors = np.linalg.eigh(rhythms @ rhythms.mT / rhythms.shape[2])
            # One step's covariance is singular: log(1 + C) is defined, and still tames bursts.
            logs = (
                vectors * np.log1p(self._contrast.log_gain * np.abs(values))[:, None]
            ) @ vectors.mT
            self._rhythms.append(self._triangle.flatten(logs).ravel())
        elif self._rhythms:  # left in, the end of a clench would look like desynchronisation
            self._rhythms.append(np.mean(self._rhythms, axis=0))
        else:
            return np.zeros(len(self._weights) * len(self._usual))
        history = np.array(self._rhythms)
        self._usual_steps = self._usual_steps * (1 - self._step_s / USUAL_S) + 1
        self._usual = self._usual + (history[-1] - self._usual) / self._usual_steps
        weights, share = self._weights[:, -len(history) :], self._contrast.usual_share
        # Steps from before the stream began count as average.
        weights = weights + (share - weights.sum(axis=1, keepdims=True)) / len(history)
        change: Floats = (weights @ history - share * self._usual).ravel()
        return change

"""Ongoing EEG: spatially correlated 1/f activity, rhythms, hum and drift."""

import numpy as np
from scipy import signal

from simulators.head import Floats, Head

N_SOURCES = 24
BACKGROUND_UV = 11.0
SENSOR_NOISE_UV = 1.0
DRIFT_UV = 30.0
OFFSET_UV = 200.0
BATCH = 32  # blocks that are made at once, since filtering each alone costs ten times as much
# Band in hertz, position, width and RMS microvolts. Movements modulate the first two.
RHYTHMS = (
    ((9, 12), (-2, 0), 1.8, 9.0),  # mu, over the right hand's cortex
    ((17, 25), (-1.5, 0.3), 1.8, 5.0),  # beta
    ((9, 12), (2, 0), 1.8, 7.0),  # the other hand's mu
    ((8.5, 11.5), (0, -4), 3.5, 16.0),  # alpha
)


class Noise:
    """Filtered white noise of unit RMS."""

    def __init__(
        self, sections: Floats, n_rows: int, sfreq: float, rng: np.random.Generator
    ) -> None:
        self._sections = sections
        self._state = np.zeros((len(sections), n_rows, 2))
        impulse = signal.sosfilt(sections, signal.unit_impulse(round(20 * sfreq)))
        self._gain = 1 / np.linalg.norm(impulse)
        self.colour(rng.standard_normal((n_rows, round(2 * sfreq))))  # past the filter's start

    def colour(self, white: Floats) -> Floats:
        coloured, self._state = signal.sosfilt(self._sections, white, zi=self._state)
        return np.asarray(coloured * self._gain)


def _one_over_f(sfreq: float) -> Floats:
    """Alternating poles and zeros give a slope between white and brown noise."""
    poles, zeros = (
        np.exp(-2 * np.pi * np.array(hz) / sfreq) for hz in ([0.5, 3, 18], [1.6, 10, 90])
    )
    return np.asarray(signal.zpk2sos(zeros, poles, 1))


class Background:
    def __init__(
        self, head: Head, sfreq: float, mains_hz: float, hum_uv: float, rng: np.random.Generator
    ) -> None:
        n_channels = len(head.labels)
        self._sfreq, self._mains_hz, self._rng = sfreq, mains_hz, rng
        # The anatomy is the same for every seed, so that a model serves a later run.
        anatomy = np.random.default_rng(1)
        mixing = np.array(
            [head.spread(x, y, 3.0) for x, y in anatomy.uniform(-4, 4, (N_SOURCES, 2))]
        ).T
        self._mixing = BACKGROUND_UV * mixing / np.linalg.norm(mixing, axis=1, keepdims=True)
        self._sources = Noise(_one_over_f(sfreq), N_SOURCES, sfreq, rng)
        self._local = Noise(_one_over_f(sfreq), n_channels, sfreq, rng)
        self._rhythms = [
            Noise(signal.butter(2, band, "bandpass", fs=sfreq, output="sos"), 1, sfreq, rng)
            for band, *_ in RHYTHMS
        ]
        self._patterns = np.array(
            [uv * head.spread(x, y, width) for _, (x, y), width, uv in RHYTHMS]
        ).T
        self._hum = hum_uv * anatomy.uniform(0.5, 1.5, (n_channels, 1))
        self._offset = rng.normal(0, OFFSET_UV, (n_channels, 1))
        self._drift_hz, self._drift_phase = rng.uniform((0.003, 0), (0.02, 7), (n_channels, 2)).T
        self._ready: list[Floats] = []

    def read(self, start: int, gains: Floats) -> Floats:
        """(channels, samples) from sample `start`; `gains` (2, samples) scale mu and beta.

        Blocks must be of one length, and follow each other.
        """
        if not self._ready:
            self._ready = np.hsplit(self._batch(start, gains.shape[1]), BATCH)[::-1]
        rhythms, others = np.vsplit(self._ready.pop(), [len(RHYTHMS)])
        rhythms[:2] *= gains
        eeg: Floats = others + self._patterns @ rhythms
        return eeg

    def _batch(self, start: int, block: int) -> Floats:
        """The rhythms' rows, and then each channel's sum of all the rest."""
        n_channels, t = len(self._mixing), (start + np.arange(BATCH * block)) / self._sfreq
        rows = np.cumsum([len(RHYTHMS), N_SOURCES, n_channels, n_channels])
        white = np.hstack(list(self._rng.standard_normal((BATCH, rows[-1], block))))
        waves, sources, local, sensors = np.vsplit(white, rows[:-1])
        rhythms = [
            rhythm.colour(row[None]) for rhythm, row in zip(self._rhythms, waves, strict=True)
        ]
        drift = np.sin(2 * np.pi * np.outer(self._drift_hz, t) + self._drift_phase[:, None])
        eeg = self._mixing @ self._sources.colour(sources) + SENSOR_NOISE_UV * sensors
        eeg += 0.15 * BACKGROUND_UV * self._local.colour(local)
        eeg += self._hum * np.sin(2 * np.pi * self._mains_hz * t) + DRIFT_UV * drift + self._offset
        return np.vstack([*rhythms, eeg])

"""Cleaners that see the whole recording. Signals are filtered (samples, channels) in µV."""

from collections.abc import Sequence

import mne
import numpy as np
from scipy import signal

from streamer.base.arrays import Floats
from streamer.base.labels import site_name

EYE_CORRELATION = 0.5
MOST_COMPONENTS = 30


def in_band(samples: Floats, low: float, high: float, sfreq: float) -> Floats:
    sections = signal.butter(2, (low, high), "bandpass", fs=sfreq, output="sos")
    return signal.sosfiltfilt(sections, samples, axis=0)


def _raw(samples: Floats, labels: Sequence[str], sfreq: float) -> mne.io.RawArray:
    info = mne.create_info([site_name(label) for label in labels], sfreq, "eeg")
    return mne.io.RawArray(1e-6 * samples.T, info)


def ica(samples: Floats, labels: Sequence[str], sfreq: float, eyes: Floats) -> Floats:
    """MNE's Picard, less the components that follow `eyes`, a signal from the forehead."""
    raw = _raw(samples, labels, sfreq)
    rank = np.linalg.matrix_rank(samples, tol=1e-5 * np.linalg.norm(samples))
    model = mne.preprocessing.ICA(int(min(rank, MOST_COMPONENTS)), method="picard", random_state=0)
    model.fit(raw.copy().filter(1, None), decim=2)
    courses = in_band(np.column_stack([eyes, model.get_sources(raw).get_data().T]), 1, 10, sfreq)
    model.exclude = np.flatnonzero(np.abs(np.corrcoef(courses.T)[0, 1:]) > EYE_CORRELATION).tolist()
    return 1e6 * model.apply(raw).get_data().T


def gedai(samples: Floats, labels: Sequence[str], sfreq: float) -> Floats:
    """The adaptive multiband variant, with its defaults. Its output has an average reference."""
    from gedai import AdaptiveMultibandGedai

    raw = _raw(samples, labels, sfreq).set_montage("standard_1005", match_case=False)
    model = AdaptiveMultibandGedai()
    model.fit_raw(raw, verbose="error")
    return 1e6 * model.transform_raw(raw, verbose="error").get_data().T

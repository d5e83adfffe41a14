"""Second-order sections, equal to SciPy's `butter(2, …)` and `iirnotch`.

They are spelt out because importing `scipy.signal` would double the daemon's start-up time.
"""

import numpy as np

from streamer.base.arrays import Floats

_POLE = np.exp(0.75j * np.pi)  # of the analogue prototype; the other is its conjugate


def _section(pole: complex, numerator: list[float]) -> Floats:
    """The bilinear transform of one conjugate pair of analogue poles."""
    z = (1 + pole) / (1 - pole)
    return np.array([[*np.divide(numerator, abs(1 - pole) ** 2), 1, -2 * z.real, abs(z) ** 2]])


def _warped(hz: float, sfreq: float) -> float:
    return float(np.tan(np.pi * hz / sfreq))


def highpass(hz: float, sfreq: float) -> Floats:
    return _section(_warped(hz, sfreq) * _POLE, [1, -2, 1])


def lowpass(hz: float, sfreq: float) -> Floats:
    edge = _warped(hz, sfreq)
    return _section(edge * _POLE, [edge**2, 2 * edge**2, edge**2])


def bandpass(low_hz: float, high_hz: float, sfreq: float) -> Floats:
    low, high = _warped(low_hz, sfreq), _warped(high_hz, sfreq)
    poles = np.roots([1, -_POLE * (high - low), low * high])
    return np.vstack([_section(pole, [high - low, 0, low - high]) for pole in poles])


def notch(hz: float, width_hz: float, sfreq: float) -> Floats:
    gain, cosine = 1 / (1 + _warped(width_hz, sfreq)), np.cos(2 * np.pi * hz / sfreq)
    return np.array([[gain, -2 * gain * cosine, gain, 1, -2 * gain * cosine, 2 * gain - 1]])

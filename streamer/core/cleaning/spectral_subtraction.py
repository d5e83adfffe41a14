"""Mirrored spectral subtraction (Alhaddad et al. 2014; Makary et al. 2017)."""

import numpy as np
from scipy import fft

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.detector import Detector
from streamer.core.cleaning.filtered_baseline import FilteredBaseline
from streamer.core.cleaning.method import Cleaner, Denoiser, Method

NOISE_SHARE = 0.2


def subtract_noise(signal: Floats, sfreq: float, noise_band_hz: tuple[float, ...] = ()) -> Floats:
    """Remove white noise along the last axis, measuring it in the top fifth of the spectrum.

    The Fourier transform of a signal joined to its mirror image is its DCT-II times a linear
    phase, so the DCT gives the papers' result for half the work.
    """
    n = signal.shape[-1]
    hz = np.arange(n) * sfreq / (2 * n)
    low, high = noise_band_hz or ((1 - NOISE_SHARE) * sfreq / 2, sfreq / 2)
    band = (hz >= low) & (hz <= high)
    if not band.any():
        raise StreamerError(
            f"noise_band_hz {low:g},{high:g} holds no frequency of a signal at {sfreq:g} Hz. "
            f"Choose a wider band below {sfreq / 2:g} Hz."
        )
    spectrum = fft.dct(signal)
    power = spectrum**2
    power -= power[..., band].mean(axis=-1, keepdims=True)
    denoised: Floats = fft.idct(np.copysign(np.sqrt(np.maximum(power, 0)), spectrum))
    return denoised


def _denoiser(settings: Settings, sfreq: float) -> Denoiser:
    return lambda signal: subtract_noise(signal, sfreq, settings.noise_band_hz)


def _build(settings: Settings, rest: FilteredBaseline, detector: Detector) -> Cleaner:
    denoise = _denoiser(settings, rest.sfreq)
    return lambda window: denoise(window.samples)


METHOD = Method(_build, denoiser=_denoiser)

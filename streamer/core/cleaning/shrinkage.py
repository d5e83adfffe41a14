"""Wavelet shrinkage with the universal threshold (Saavedra and Bougrain 2010)."""

import numpy as np
import pywt

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.detector import Detector
from streamer.core.cleaning.filtered_baseline import FilteredBaseline
from streamer.core.cleaning.method import Cleaner, Denoiser, Method
from streamer.core.dsp.robust import MAD_PER_SIGMA, median


def shrink(
    signal: Floats, wavelet: str = "coif3", level: int = 3, edge: str = "symmetric"
) -> Floats:
    """Soft-threshold the details along the last axis. Here the small coefficients are noise."""
    if wavelet not in pywt.wavelist(kind="discrete"):
        raise StreamerError(
            f"shrinkage_wavelet {wavelet!r} is not a discrete wavelet. Try coif3 or bior3.3."
        )
    n = signal.shape[-1]
    approximation, details = signal, []
    for _ in range(level):  # `wavedec` would warn that a 1 s window is short for three levels
        approximation, detail = pywt.dwt(approximation, wavelet, edge)
        details.append(detail)
    noise = median(np.abs(details[0]))[..., None] / MAD_PER_SIGMA
    threshold = noise * np.sqrt(2 * np.log(n))
    shrunk = [detail - np.clip(detail, -threshold, threshold) for detail in reversed(details)]
    denoised: Floats = pywt.waverec([approximation, *shrunk], wavelet)[..., :n]
    return denoised


def _denoiser(settings: Settings, sfreq: float) -> Denoiser:
    return lambda signal: shrink(signal, settings.shrinkage_wavelet, settings.shrinkage_level)


def _build(settings: Settings, rest: FilteredBaseline, detector: Detector) -> Cleaner:
    # A mirrored edge would flatten the end of every hop.
    options = settings.shrinkage_wavelet, settings.shrinkage_level, "antireflect"
    return lambda window: shrink(window.samples, *options)


# What is left is smooth, so a quick fade would show.
METHOD = Method(_build, denoiser=_denoiser, fade_s=0.04)

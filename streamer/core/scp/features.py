"""What is measured in a trial. Each function takes (channels, samples) with its DC level."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np
import pywt
from scipy import fft, signal

from streamer.base.arrays import Floats

N_COSINES = 6  # the level and five slow shapes: below 0.75 Hz in a trial of 3.5 s
BAND_EDGES_HZ = (1, 4, 8, 13, 24, 45)
PACKET_WAVELET = "db4"  # the paper names none
PACKET_TOP_HZ = 50.0


def shape_and_power(trial: Floats, sfreq: float) -> Floats:
    """(channels, 11): the mean in microvolts, five cosine amplitudes, five log band powers."""
    shape = fft.dct(trial)[:, :N_COSINES] / (2 * trial.shape[1])
    hz, density = signal.welch(trial, sfreq, nperseg=min(round(sfreq), trial.shape[1]))
    bands = [(hz >= low) & (hz < high) for low, high in pairwise(BAND_EDGES_HZ)]
    power = np.column_stack([density[:, band].mean(axis=1) for band in bands])
    return np.hstack([shape, np.log(power + 1e-12)])


def wavelet_packets(trial: Floats, sfreq: float) -> Floats:
    """(2, channels, bands): each band's mean and energy (Makary et al. 2017, eqs. 10 and 12).

    The level follows the rate so that bands stay about 2 Hz wide: level 6 and 25 bands at 256 Hz.
    """
    level = round(math.log2(sfreq / 4))
    n_bands = int(PACKET_TOP_HZ * 2 ** (level + 1) / sfreq)
    tree = pywt.WaveletPacket(trial, PACKET_WAVELET, "symmetric", maxlevel=level)
    bands = np.stack([node.data for node in tree.get_level(level, "freq")[:n_bands]], axis=1)
    return np.stack([bands.mean(axis=2), (bands**2).sum(axis=2)])


FEATURES: dict[str, Callable[[Floats, float], Floats]] = {
    "shape-and-power": shape_and_power,
    "wavelet-packets": wavelet_packets,
}

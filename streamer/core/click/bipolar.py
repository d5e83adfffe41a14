"""The paper's features: the power of bipolar pairs at 1 to 35 Hz (Yong et al. 2012)."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np
from scipy import fft

from streamer.base.arrays import Floats, Ints
from streamer.base.labels import canonical, grid_position, sites

FREQUENCIES_HZ = np.arange(1, 36)
MAX_PAIRS = 30
FEW_CHANNELS = 4  # up to this many, single channels are features too
NO_PARTNER = -1


def _paper_pairs() -> list[tuple[str, str]]:
    sites = ("Z", "1", "2", "3", "4")
    within = [(row + a, row + b) for row in ("C", "FC") for a, b in combinations(sites, 2)]
    return within + [(a + site, b + site) for a, b in (("FC", "C"), ("F", "FC")) for site in sites]


def choose_pairs(labels: Sequence[str]) -> Ints:
    """The paper's 30 pairs if the montage has them; else near neighbours, central ones first."""
    index = {canonical(label): i for i, label in enumerate(labels)}
    if all(a in index and b in index for a, b in _paper_pairs()):
        return np.array([(index[a], index[b]) for a, b in _paper_pairs()])
    positions = [grid_position(label) for label in sites(labels)]

    def cost(pair: tuple[int, int]) -> float:
        a, b = positions[pair[0]], positions[pair[1]]
        if a is None or b is None:
            return 100 + pair[1] - pair[0]
        return float(np.hypot(*np.subtract(a, b)) + np.hypot(*np.add(a, b)) / 4)

    pairs = sorted(combinations(range(len(labels)), 2), key=cost)[:MAX_PAIRS]
    if len(labels) <= FEW_CHANNELS:
        pairs += [(i, NO_PARTNER) for i in range(len(labels))]
    return np.array(pairs)


def bipolar_power(window: Floats, pairs: Ints, sfreq: float) -> Floats:
    """Log power of each pair at each frequency, flattened pair by pair."""
    bins = np.round(FREQUENCIES_HZ * window.shape[1] / sfreq).astype(int)
    spectra = fft.rfft(window, norm="forward")[:, bins]
    spectra = np.vstack([spectra, np.zeros(len(bins))])  # the row that NO_PARTNER points at
    power = np.abs(spectra[pairs[:, 0]] - spectra[pairs[:, 1]]) ** 2
    features: Floats = np.log(power + 1e-6).ravel()
    return features

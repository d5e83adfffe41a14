"""The causal high-pass and mains notch."""

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.dsp import design

BLOCK = 64
NOTCH_WIDTH_HZ = 3.0
NOTCH_HARMONICS = 3


class SosFilter:
    """Second-order sections that keep their state from one hop to the next.

    A block of samples and the state before it map linearly to the output and the state after it,
    so one matrix product does what `sosfilt` does, at a fraction of its overhead. `sections` is
    (sections, 6), or (filters, sections, 6) for a bank that takes (filters, channels, samples).
    """

    def __init__(self, sections: Floats, n_channels: int) -> None:
        self._sections = sections
        self._state: Floats = np.zeros((*sections.shape[:-2], n_channels, 2 * sections.shape[-2]))
        self._matrices: dict[int, Floats] = {}

    def __call__(self, hop: Floats) -> Floats:
        if not self._sections.size:
            return hop
        if hop.shape[-1] <= BLOCK:
            return self._block(hop)
        starts = range(0, hop.shape[-1], BLOCK)
        return np.concatenate([self._block(hop[..., i : i + BLOCK]) for i in starts], axis=-1)

    def _block(self, samples: Floats) -> Floats:
        n = samples.shape[-1]
        if n not in self._matrices:
            self._matrices[n] = self._matrix(n)
        both = np.concatenate([samples, self._state], axis=-1) @ self._matrices[n]
        self._state = both[..., n:]
        return both[..., :n]

    def _matrix(self, n: int) -> Floats:
        """Row i is what becomes of input i alone, by the transposed direct form II."""
        size = n + self._state.shape[-1]
        rows = np.broadcast_to(np.eye(size), (*self._sections.shape[:-2], size, size)).copy()
        for k, section in enumerate(np.moveaxis(self._sections, -2, 0)):
            b0, b1, b2, _, a1, a2 = np.moveaxis(section, -1, 0)[..., None]
            first, second = rows[..., n + 2 * k], rows[..., n + 2 * k + 1]
            for i in range(n):
                x = rows[..., i]
                y = b0 * x + first
                first[...], second[...] = b1 * x - a1 * y + second, b2 * x - a2 * y
                x[...] = y
        return rows


def highpass_filter(edge_hz: float, sfreq: float, n_channels: int) -> SosFilter:
    """A second-order Butterworth high-pass; an edge of 0 passes everything."""
    if not edge_hz:
        return SosFilter(np.empty((0, 6)), n_channels)
    return SosFilter(design.highpass(edge_hz, sfreq), n_channels)


def notch_filter(mains_hz: float, sfreq: float, n_channels: int) -> SosFilter:
    """Notches at the mains frequency and its harmonics; 0 passes everything."""
    if mains_hz >= sfreq / 2:
        raise StreamerError(
            f"A {mains_hz:g} Hz notch needs a rate above {2 * mains_hz:g} Hz, and this signal has "
            f"{sfreq:g} Hz. Pass --notch 0 or --notch auto."
        )
    harmonics = [mains_hz * n for n in range(1, NOTCH_HARMONICS + 1)]
    sections = [design.notch(hz, NOTCH_WIDTH_HZ, sfreq) for hz in harmonics if 0 < hz < sfreq / 2]
    return SosFilter(np.reshape(sections, (-1, 6)), n_channels)

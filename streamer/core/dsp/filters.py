"""The causal high-pass and mains notch."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from streamer.base.arrays import Floats
from streamer.core.dsp import design

BLOCK = 64
NOTCH_WIDTH_HZ = 3.0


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

    def prepare(self, n_samples: int) -> None:
        """Work out what a hop of this length needs, so that the first one does not wait for it."""
        for n in {min(n_samples, BLOCK), n_samples % BLOCK} - {0} if self._sections.size else ():
            self._matrices[n] = self._matrix(n)

    def carry_on_from(self, former: "SosFilter", level: Floats) -> None:
        """Take over its state. Further sections start as if they had always passed `level`."""
        kept = former._state.shape[-1]
        b0, _, b2, _, _, a2 = self._sections[kept // 2 :].T
        at_rest = np.column_stack([1 - b0, b2 - a2])
        self._state = np.hstack([former._state, np.outer(level, at_rest)])

    def _block(self, samples: Floats) -> Floats:
        n = samples.shape[-1]
        if n not in self._matrices:
            self._matrices[n] = self._matrix(n)
        both = np.concatenate([samples, self._state], axis=-1) @ self._matrices[n]
        self._state = both[..., n:]
        return both[..., :n]

    def _matrix(self, n: int) -> Floats:
        """Row i is what becomes of input i alone, as one section after another acts on it."""
        size = n + self._state.shape[-1]
        rows = np.broadcast_to(np.eye(size), (*self._sections.shape[:-2], size, size)).copy()
        outputs, states = self._responses
        lags = np.arange(n) - np.arange(n)[:, None]
        alone = np.empty((*self._sections.shape[:-1], n + 2, n + 2))
        alone[..., :n, :n] = outputs[..., 0, lags] * (lags >= 0)
        alone[..., :n, n:] = states[..., 0, n - 1 :: -1, :]
        alone[..., n:, :n], alone[..., n:, n:] = outputs[..., 1:, :n], states[..., 1:, n - 1, :]
        for k in range(self._sections.shape[-2]):
            own = np.r_[:n, n + 2 * k, n + 2 * k + 1]
            rows[..., own] = rows[..., own] @ alone[..., k, :, :]
        return rows

    @cached_property
    def _responses(self) -> tuple[Floats, Floats]:
        """Each section's outputs and states after an impulse, and from each of its two states.

        They are (sections, 3, BLOCK) and (sections, 3, BLOCK, 2), in the transposed direct form II.
        """
        b0, b1, b2, _, a1, a2 = np.moveaxis(self._sections, -1, 0)[..., None]
        x, first, second = np.eye(3)
        y = b0 * x + first
        steps = [(y, b1 * x - a1 * y + second, b2 * x - a2 * y)]
        for _ in range(BLOCK - 1):
            _, y, second = steps[-1]
            steps.append((y, second - a1 * y, -a2 * y))
        history = np.moveaxis(np.array(steps), (0, 1), (-2, -1))
        return history[..., 0], history[..., 1:]


def highpass_filter(edge_hz: float, sfreq: float, n_channels: int) -> SosFilter:
    """A second-order Butterworth high-pass; an edge of 0 passes everything."""
    if not edge_hz:
        return SosFilter(np.empty((0, 6)), n_channels)
    return SosFilter(design.highpass(edge_hz, sfreq), n_channels)


def notch_filter(notches_hz: Sequence[float], sfreq: float, n_channels: int) -> SosFilter:
    """A notch at half the rate has only one side, and so is a low-pass."""
    sections = [
        design.notch(hz, NOTCH_WIDTH_HZ, sfreq)
        if hz < sfreq / 2
        else design.lowpass(hz - NOTCH_WIDTH_HZ, sfreq)
        for hz in notches_hz
    ]
    return SosFilter(np.reshape(sections, (-1, 6)), n_channels)

"""The one form that every P300 recipe's classifier takes."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.system.archive import Arrays
from streamer.core.p300.tangent import TangentSpace


@dataclass(frozen=True)
class Scorer:
    """Re-reference, clip, then weigh the waveform and, if there is one, its tangent vector."""

    reference: Floats  # (channels,): each one's share in the reference
    limits: Floats  # (2, channels, 1)
    weights: Floats  # (channels, points)
    bias: float
    tangent: tuple[TangentSpace, Floats] | None = None

    def __call__(self, waves: Floats) -> Floats:
        """(flashes, channels, points) to (flashes,)."""
        clipped = np.clip(rereference(waves, self.reference), *self.limits)
        scores = np.tensordot(clipped, self.weights) + self.bias
        if self.tangent:
            space, weights = self.tangent
            scores += space(clipped) @ weights
        return scores

    def scaled(self, slope: float, offset: float = 0.0) -> Self:
        """One that gives `slope * score + offset`."""
        tangent = self.tangent and (self.tangent[0], slope * self.tangent[1])
        bias = slope * self.bias + offset
        return replace(self, weights=slope * self.weights, bias=bias, tangent=tangent)

    def to_arrays(self) -> Arrays:
        arrays = {name: np.array(getattr(self, name)) for name in _LINEAR}
        if self.tangent:
            arrays |= self.tangent[0]._asdict() | {"tangent_weights": self.tangent[1]}
        return arrays

    @classmethod
    def from_arrays(cls, arrays: Arrays) -> Self:
        reference, limits, weights, bias = (arrays[name] for name in _LINEAR)
        if limits.shape != (2, len(reference), 1) or len(weights) != len(reference):
            raise ValueError("its arrays are for different numbers of channels")
        tangent = None
        if arrays.keys() & {"tangent_weights", *TangentSpace._fields}:
            space = TangentSpace(*(arrays[name] for name in TangentSpace._fields))
            size = 2 * len(space.filters)
            if 2 * len(space.prototype) != size or np.linalg.matrix_rank(space.whitener) != size:
                raise ValueError("the parts of its tangent space do not fit together")
            tangent = space, arrays["tangent_weights"]
        return cls(reference, limits, weights, bias.item(), tangent)


_LINEAR = ("reference", "limits", "weights", "bias")


def rereference(waves: Floats, reference: Floats) -> Floats:
    return waves - (reference @ waves)[:, None]

"""The one form that every SCP recipe's classifier takes."""

from typing import NamedTuple, Self

import numpy as np

from streamer.base.arrays import Floats, Ints
from streamer.base.system.archive import Arrays
from streamer.core.decoding.kernels import log_kernel, pnn_support, ridge_support

MOST_DEVIATIONS = 6.0  # so that one wild feature cannot outweigh the rest
_SUPPORT = {"ridge": ridge_support, "pnn": pnn_support}


class Selection(NamedTuple):
    """Chooses and standardises features."""

    columns: Ints
    mean: Floats
    deviation: Floats

    @classmethod
    def fit(cls, features: Floats, columns: Ints) -> Self:
        chosen = features.reshape(len(features), -1)[:, columns]
        return cls(columns, chosen.mean(axis=0), chosen.std(axis=0) + 1e-9)

    def __call__(self, features: Floats) -> Floats:
        chosen = features.reshape(len(features), -1)[:, self.columns]
        return np.clip((chosen - self.mean) / self.deviation, -MOST_DEVIATIONS, MOST_DEVIATIONS)


class Classifier(NamedTuple):
    kind: str  # ridge or pnn
    selection: Selection
    width: float
    examples: Floats  # (training trials, selected features)
    weights: Floats  # (training trials, classes)

    def __call__(self, features: Floats) -> Floats:
        """(trials, ...) to the support for each class, (trials, classes)."""
        log_kernels = log_kernel(self.selection(features), self.examples, self.width)
        return _SUPPORT[self.kind](log_kernels, self.weights)

    def to_arrays(self) -> Arrays:
        own = {"width": np.array(self.width), "examples": self.examples, "weights": self.weights}
        return self.selection._asdict() | own

    @classmethod
    def from_arrays(cls, kind: str, arrays: Arrays) -> Self:
        selection = Selection(*(arrays[name] for name in Selection._fields))
        if len({part.shape for part in selection}) > 1:
            raise ValueError("its arrays are for different numbers of features")
        if arrays["width"] <= 0 or (selection.deviation <= 0).any():
            raise ValueError("a scale is not positive")
        return cls(kind, selection, arrays["width"].item(), arrays["examples"], arrays["weights"])

"""Adaptive SWT denoising (ASWTD), Yong et al. 2012."""

import logging
from collections.abc import Callable
from functools import cache
from importlib.util import find_spec

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.core.cleaning.detector import Detector
from streamer.core.cleaning.method import Method, Window
from streamer.core.cleaning.thresholding import THRESHOLDINGS, Thresholding
from streamer.core.dsp.robust import universal_threshold

log = logging.getLogger(__name__)

MIN_THRESHOLD = 1e-12  # stands in for T = 0, which keeps nothing
COMPILE_FROM_VALUES = 16_000  # in a smaller window, Numba would cost more to load than it saves


def aswtd(coefficients: Floats, power_limits: Floats, thresholding: Thresholding) -> Floats:
    """Return what is kept of each row, (rows, n), once its power is within its limit.

    The paper lowers T step by step from the universal threshold. Kept power falls with T, so
    bisection finds the same step.
    """
    size = np.abs(coefficients)
    start = np.maximum(universal_threshold(coefficients), MIN_THRESHOLD)
    energy_limits, factor = power_limits * size.shape[1], 1 - thresholding.rate

    def kept_after(steps: Floats) -> Floats:
        return thresholding.kept(size, (start * factor**steps)[:, None])

    # Once T is under the root of the limit, so is all that is kept: that bounds the search.
    surely_enough = np.log(np.sqrt(power_limits) / (thresholding.ceiling * start)) / np.log(factor)
    steps = np.ceil(np.maximum(surely_enough, 0)).astype(size.dtype)
    for stride in 2.0 ** np.arange(int(steps.max()).bit_length())[::-1]:
        fewer = np.maximum(steps - float(stride), 0)
        kept = kept_after(fewer)
        np.copyto(steps, fewer, where=np.vecdot(kept, kept) <= energy_limits)
    return np.copysign(kept_after(steps), coefficients)


@cache
def _has_numba() -> bool:
    if not (found := find_spec("numba")):
        log.warning(
            "Numba is not installed, so ASWTD is slower on this many channels. On an Intel Mac, "
            "install streamer with Python 3.13 or earlier to get it."
        )
    return bool(found)


def artefact_finder(name: str, window_values: int) -> Callable[[Floats, Flags, Floats], None]:
    """Return what overwrites rows of coefficients with their artefact part, ready to run."""
    thresholding = THRESHOLDINGS[name]

    def with_numpy(rows: Floats, exceeds: Flags, limits: Floats) -> None:
        suspect = rows[exceeds]
        suspect -= aswtd(suspect, limits[exceeds], thresholding)
        rows.fill(0)
        rows[exceeds] = suspect

    if window_values < COMPILE_FROM_VALUES or name == "sbss" or not _has_numba():
        return with_numpy
    from streamer.core.cleaning.aswtd_compiled import KINDS, keep_artefact

    def compiled(rows: Floats, exceeds: Flags, limits: Floats) -> None:
        keep_artefact(rows, exceeds, limits, KINDS[name], thresholding.rate)

    # Compile now, and not in the first live window that holds an artefact.
    compiled(np.ones((1, 2), np.float32), np.ones(1, bool), np.ones(1, np.float32))
    return compiled


class Aswtd:
    """Cleans the bands and channels that are over their limits, in windows that are flagged."""

    def __init__(self, detector: Detector, thresholding: str) -> None:
        self._detector = detector
        self._limits = detector.limits.power.astype(np.float32).ravel()
        window_values = len(detector.limits.amplitude) * detector.swt.n_samples
        self._keep_artefact = artefact_finder(thresholding, window_values)

    def __call__(self, window: Window) -> Floats:
        """This uses up the detection's coefficients."""
        verdict, coefficients, exceeds = window.detection or self._detector(window.samples)
        if not any(verdict) or not exceeds.any():
            return window.samples
        self._keep_artefact(coefficients.reshape(exceeds.size, -1), exceeds.ravel(), self._limits)
        return window.samples - self._detector.swt.inverse(coefficients)


METHOD = Method(
    build=lambda settings, rest, detector: Aswtd(detector, settings.thresholding),
    prepare=lambda settings, window_values: artefact_finder(settings.thresholding, window_values),
    uses_detection=True,
)

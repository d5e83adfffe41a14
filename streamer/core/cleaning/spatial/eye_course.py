"""The course in time of the eyes' movements, told from the EEG that comes with them."""

from typing import NamedTuple

import numpy as np
from scipy import linalg

from streamer.base.arrays import Floats
from streamer.core.cleaning.spatial.bands import Bands, gate, opening, solve_positive
from streamer.core.cleaning.spatial.eye_spectra import EyeSpectra

# The eyes' power over the EEG's, where they show best. The first is for eyes that are still.
LEVELS = np.array([0, *3.0 ** np.arange(1, 10)])
RESTLESS_S, RARE = 4.0, 1e-3  # how long a level is remembered; the chance of any other
DOUBT = 2.3  # real EEG has more bursts than a Gaussian
SURGE_RATIO = 3.0
UNSURE = 0.2  # nothing is removed below this belief, and all above one minus it
# A faint movement is removed only while the eyes have lately moved for this share of the time.
BUSY_SHARE, BUSY_S, FAINT_RATIO = 0.4, 12.0, 0.6
BLINK_SPREAD = 0.65  # how far one blink departs from the mean one, over its size
BESIDE_BLINK = 0.3  # so what moves beside a blink counts this much towards restless eyes
NEAR_FLOOR, PEAK_GAIN = 0.05, 0.7


class BlinkHint(NamedTuple):
    course: Floats  # of the mean blinks that fit the first source
    sure: float
    is_subtracted: bool


class Restlessness:
    """How much the eyes have lately moved. It outlasts each fit."""

    def __init__(self) -> None:
        self.levels: Floats = np.eye(len(LEVELS))[[0, 0]]  # each source's chance of each
        self.busy = 0.0

    def follow(self, belief: Floats, moving: float, seconds: float) -> None:
        levels = self.levels[: len(belief)]
        levels += min(seconds / RESTLESS_S, 1) * (belief - levels)
        self.busy += seconds / BUSY_S * (moving - self.busy)


class EyeCourse:
    """A Gaussian process for the eyes, whose size is judged window by window, and then locally.

    All signals are thin means, (sources, samples). The first source is the one that blinks.
    """

    def __init__(
        self, eeg: Floats, reach: Floats, spectra: EyeSpectra, lately: Restlessness, bands: Bands
    ) -> None:
        """`eeg` is each source's `EyeSpectra.quiet_eeg`.

        `reach` turns a source's power into a share of the EEG's on the channel that it hits most.
        """
        self._eeg, self._reach, self._spectra, self._lately = eeg, reach, spectra, lately
        self._recent, n = bands.recent_thin, bands.n_thin
        self._rhythm_weights = (np.arange(n) < n // 2) / (SURGE_RATIO * (n // 2))
        ratios, analyses = zip(*(linalg.eigh(spectra.moving, one) for one in eeg), strict=True)
        self.analysis = np.array(analyses)  # to parts in which the EEG is white
        self._synthesis = np.linalg.inv(self.analysis)
        excess = LEVELS[:, None] * np.array([part.clip(0) / part[-1] for part in ratios])[:, None]
        self._gains, self._costs = excess / (1 + excess), np.log1p(excess).sum(axis=2) / 2
        self._tests = self._gains / (2 * DOUBT)

    def whitened(self, seen: Floats) -> tuple[Floats, Floats]:
        """Each source's parts, and how much louder than usual its EEG is."""
        parts = (seen[:, None] @ self.analysis)[:, 0]
        # A surge of alpha leaks into the slow parts at the window's edge, so it raises the bar.
        return parts, np.maximum(parts**2 @ self._rhythm_weights, 1)

    def __call__(
        self, parts: Floats, surge: Floats, hop_s: float, blink: BlinkHint | None
    ) -> Floats | None:
        """The eyes' share of a `whitened` signal, or None if they are still."""
        evidence = np.vecdot(self._tests, parts[:, None] ** 2) / surge[:, None] - self._costs
        belief = np.exp(evidence - evidence.max(axis=1, keepdims=True))
        belief *= self._lately.levels[: len(parts)] + RARE
        belief /= belief.sum(axis=1, keepdims=True)
        moving = [1 - still for still in belief[:, 0].tolist()]
        heed = 1 - (1 - BESIDE_BLINK) * blink.sure if blink and blink.is_subtracted else 1
        self._lately.follow(belief, max(moving), heed * hop_s)
        sure = [min(max((chance - UNSURE) / (1 - 2 * UNSURE), 0), 1) for chance in moving]
        if not (blink or any(sure)):
            return None
        gains = (belief[:, None] @ self._gains)[:, 0] / np.maximum(moving, UNSURE)[:, None]
        seen, first_guess = (np.stack([parts, gains * parts], 1) @ self._synthesis).swapaxes(0, 1)
        power = first_guess**2
        if blink:
            power[0] = sure[0] ** 2 * power[0] + (BLINK_SPREAD * blink.course) ** 2
        course = self._locally(power @ self._spectra.near, seen)
        is_plain = gate(course**2 @ self._recent * self._reach, FAINT_RATIO)
        shares = np.maximum(is_plain, opening(self._lately.busy, BUSY_SHARE)) * sure
        shares[0] = max(shares[0], blink.sure if blink else 0)
        return np.asarray(course * shares[:, None])

    def _locally(self, power: Floats, seen: Floats) -> Floats:
        """The Wiener estimate again, for eyes that have this power at each moment."""
        size = np.sqrt(power + power.sum(axis=1, keepdims=True) * (NEAR_FLOOR / power.shape[1]))
        peak = np.sqrt(PEAK_GAIN * np.maximum(power - self._eeg[:, -1:, -1], 0))
        both = size[:, :, None] * size[:, None] * self._spectra.moving + self._eeg
        both += peak[:, :, None] * peak[:, None] * self._spectra.blinking
        weights = np.array([solve_positive(*system) for system in zip(both, seen, strict=True)])
        return np.asarray(seen - np.vecdot(self._eeg, weights[:, None]))

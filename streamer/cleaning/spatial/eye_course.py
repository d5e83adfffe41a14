"""The course in time of the eyes' movements, told from the EEG that comes with them."""

import numpy as np
from scipy import linalg

from streamer.cleaning.spatial.bands import TINY, Bands, gate, is_spiky, opening, solve_positive
from streamer.common.arrays import Floats, Ints
from streamer.dsp.robust import quantile

MOVEMENT_HZ, SETTLING_HZ, BLINK_HZ = 0.6, 0.4, 3.5  # the corners of the eyes' spectra
# The eyes' power over the EEG's, where they show best. The first is for eyes that are still.
LEVELS = np.array([0, *3.0 ** np.arange(1, 10)])
RESTLESS_S, RARE = 4.0, 1e-3  # how long a level is remembered; the chance of any other
DOUBT = 2.3  # real EEG has more bursts than a Gaussian
SURGE_RATIO = 3.0
UNSURE = 0.2  # nothing is removed below this belief, and all above one minus it
# A faint movement is removed only while the eyes have lately moved for this share of the time.
BUSY_SHARE, BUSY_S, FAINT_RATIO = 0.4, 12.0, 0.6
BLINK_S, BLINK_RATIO, WRONG_WAY = 0.05, 24.0, 2.0
NEAR_S, NEAR_FLOOR, PEAK_GAIN = 0.1, 0.05, 3.5
QUIET_SHARE, LEAST_QUIET_SHARE, QUIET_RATIO, LOUD_RATIO = 0.15, 0.05, 4.0, 22.0
BLINKS_RATIO = 3.0
BETA_HZ, BETA_WIDTH_HZ = 23.0, 16.0


class EyeCourse:
    """A Gaussian process for the eyes, whose size is judged window by window, and then locally.

    All signals are thin means, (sources, samples). The first source is the one that blinks.
    """

    def __init__(self, bands: Bands) -> None:
        n, hz = bands.n_thin, np.linspace(0, bands.thin_hz / 2, 1025)
        self._top_hz = bands.thin_hz / 2
        settling = hz**2 / (hz**2 + SETTLING_HZ**2)
        self._moving = _correlation(settling / (1 + (hz / MOVEMENT_HZ) ** 2) ** 1.5, n)
        self._blinking = _correlation(1 / (1 + (hz / BLINK_HZ) ** 2) ** 2, n)
        self._pink = _correlation(1 / np.hypot(hz, 1), n, scaled=False)
        near = _bells(np.arange(n), n, NEAR_S * bands.thin_hz)
        self._near = near / near.sum(axis=0)
        self._blinks = _bells(np.arange(n // 4, n + 2), n, BLINK_S * bands.thin_hz)
        self._recent, self._busy = bands.recent_thin, 0.0
        self._rhythm_weights = (np.arange(n) < n // 2) / (SURGE_RATIO * (n // 2))
        self._restless = np.eye(len(LEVELS))[[0, 0]]

    def quiet_eeg(self, source: Floats, beta_power: float) -> Floats:
        """From a long stretch of one source, a window's covariance while the eyes are still."""
        n = len(self._moving)
        windows = np.lib.stride_tricks.sliding_window_view(source, n)[::2]
        energy = np.vecdot(windows @ self._moving, windows)
        # The more the eyes move, the less of the time they are truly still.
        loud = float(np.mean(energy > LOUD_RATIO * quantile(energy, QUIET_SHARE)))
        share = max(QUIET_SHARE * (1 - 3 * max(loud - QUIET_SHARE, 0)), LEAST_QUIET_SHARE)
        quiet = windows[energy <= QUIET_RATIO * quantile(energy, share)]
        covariance = quiet.T @ quiet / len(quiet)
        # If even the quietest windows hold blinks, assume the slope that most EEG has.
        typical = beta_power * BETA_HZ / BETA_WIDTH_HZ * self._top_hz * self._pink
        if is_spiky(quiet) and covariance.trace() > BLINKS_RATIO * typical.trace():
            return np.asarray(2 * typical)
        covariance /= 1 + 10 * max(loud - 0.2, 0)
        scant = n / (n + 4 * len(quiet))
        ridge = (0.01 + 0.3 * scant) * np.eye(n) + 0.1 * scant * self._moving
        steadied: Floats = (covariance + covariance[::-1, ::-1]) / 2
        return np.asarray(steadied + (covariance.trace() / n + TINY) * ridge)

    def slow_power(self, covariance: Floats) -> Floats:
        return np.asarray(np.einsum("sij,ij->s", covariance, self._moving))

    def fit(self, eeg: Floats, reach: Floats, blinking: Floats) -> None:
        """`eeg` is each source's `quiet_eeg`, and `blinking` a long stretch of the first.

        `reach` turns a source's power into a share of the EEG's on the channel that it hits most.
        """
        self._reach = reach
        self._eeg, self._eeg_power = eeg, eeg[:, -1:, -1]
        ratios, analyses = zip(*(linalg.eigh(self._moving, one) for one in eeg), strict=True)
        self._analysis = np.array(analyses)  # to parts in which the EEG is white
        self._synthesis = np.linalg.inv(self._analysis)
        excess = LEVELS[:, None] * np.array([part.clip(0) / part[-1] for part in ratios])[:, None]
        self._gains, self._costs = excess / (1 + excess), np.log1p(excess).sum(axis=2) / 2
        self._tests = self._gains / (2 * DOUBT)
        blinks = self._blinks @ self._analysis[0]
        self._blink_parts = blinks / np.linalg.norm(blinks, axis=1, keepdims=True)
        peaks = 2 * blinking[2:-2] - blinking[:-4] - blinking[4:]
        self._upwards = float((peaks**3).sum()) >= 0

    def __call__(self, seen: Floats, hop_s: float) -> Floats | None:
        """The eyes' part of `seen`, or None if they are still."""
        parts = (seen[:, None] @ self._analysis)[:, 0]
        powers = parts**2
        # A surge of alpha leaks into the slow parts at the window's edge, so it raises the bar.
        surge = np.maximum(powers @ self._rhythm_weights, 1)
        evidence = np.vecdot(self._tests, powers[:, None]) / surge[:, None] - self._costs
        restless = self._restless[: len(seen)]
        belief = (restless + RARE) * np.exp(evidence - evidence.max(axis=1, keepdims=True))
        belief /= belief.sum(axis=1, keepdims=True)
        restless += min(hop_s / RESTLESS_S, 1) * (belief - restless)
        moving = [1 - still for still in belief[:, 0].tolist()]
        self._busy += hop_s / BUSY_S * (max(moving) - self._busy)
        sure = [min(max((chance - UNSURE) / (1 - 2 * UNSURE), 0), 1) for chance in moving]
        blink, sure_of_blink = self._blink_in(parts[0], float(surge[0]))
        if not (sure_of_blink or any(sure)):
            return None
        gains = (belief[:, None] @ self._gains)[:, 0] / np.maximum(moving, UNSURE)[:, None]
        eyes = gains * parts
        if sure_of_blink:
            eyes[0] = blink + sure[0] * gains[0] * (parts[0] - blink)
        course = self._locally((eyes[:, None] @ self._synthesis)[:, 0], seen)
        is_plain = gate(course**2 @ self._recent * self._reach, FAINT_RATIO)
        shares = np.maximum(is_plain, opening(self._busy, BUSY_SHARE)) * sure
        shares[0] = max(shares[0], sure_of_blink)
        return np.asarray(course * shares[:, None])

    def _blink_in(self, parts: Floats, surge: float) -> tuple[Floats, float]:
        """A blink is too brief to show as a level, above all while it is only just beginning."""
        matches = self._blink_parts @ parts
        best = int(np.abs(matches).argmax())
        match = float(matches[best])
        sure = opening(
            match**2 / surge, BLINK_RATIO * (1 if (match > 0) == self._upwards else WRONG_WAY)
        )
        return sure * match * self._blink_parts[best], sure

    def _locally(self, first_guess: Floats, seen: Floats) -> Floats:
        """The Wiener estimate again, for eyes that are as large at each moment as first guessed."""
        power = first_guess**2 @ self._near
        size = np.sqrt(power + power.sum(axis=1, keepdims=True) * (NEAR_FLOOR / len(self._near)))
        peak = np.sqrt(PEAK_GAIN * np.maximum(power - self._eeg_power, 0))
        both = size[:, :, None] * size[:, None] * self._moving + self._eeg
        both += peak[:, :, None] * peak[:, None] * self._blinking
        weights = np.array([solve_positive(*system) for system in zip(both, seen, strict=True)])
        return np.asarray(seen - np.vecdot(self._eeg, weights[:, None]))


def _correlation(spectrum: Floats, n: int, scaled: bool = True) -> Floats:
    lags = np.fft.irfft(spectrum)[:n]
    return np.asarray(linalg.toeplitz(lags / lags[0] if scaled else lags))


def _bells(peaks: Ints, n: int, width: float) -> Floats:
    bells: Floats = np.exp(-0.5 * ((np.arange(n) - peaks[:, None]) / width) ** 2)
    return bells

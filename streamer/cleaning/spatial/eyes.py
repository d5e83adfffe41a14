"""The eyes' movements are estimated all the time, and removed as far as they are sure."""

import numpy as np

from streamer.cleaning.spatial.bands import BETA, TINY, Bands, gate
from streamer.cleaning.spatial.ceiling import Ceiling
from streamer.cleaning.spatial.eye_course import EyeCourse
from streamer.cleaning.spatial.eye_patterns import learn_patterns
from streamer.cleaning.spatial.memory import Recalled
from streamer.cleaning.spatial.quiet_eeg import QuietEeg
from streamer.cleaning.spatial.workspace import Workspace
from streamer.common.arrays import Floats

RESTLESS_RATIO = 12.0  # quiet EEG varies several times by itself
HUGE_RATIO = 2.5  # over the quiet EEG of all channels together
# How well each source must explain its own course, against the best single electrode. The sideways
# one is the more easily mistaken for an electrode's drift.
LIKENESS = np.array([0.1, 1.0], np.float32)


class Eyes:
    def __init__(self, expected: Floats, bands: Bands) -> None:
        self._expected, self._bands = expected, bands
        self._course, self._ceiling = EyeCourse(bands), Ceiling(RESTLESS_RATIO)
        self._usual: dict[int, Floats] = {}  # each source's EEG, over that elsewhere

    def fit(self, quiet_eeg: QuietEeg, recalled: Recalled) -> None:
        patterns, filters = learn_patterns(self._expected[recalled.picks], quiet_eeg)
        self.patterns, self._filters = patterns.astype(np.float32), filters.astype(np.float32)
        self._huge_power = HUGE_RATIO * float(quiet_eeg.variance.sum())
        precision = np.linalg.inv(quiet_eeg.slow_covariance)
        suspects = np.vstack([patterns.T, np.eye(len(patterns))])
        tests = suspects @ precision
        self._suspects = (tests / np.sqrt(np.vecdot(tests, suspects))[:, None]).astype(np.float32)
        sources = (self._filters @ recalled.means).astype(float)
        elsewhere = _power_elsewhere(patterns, quiet_eeg)
        betas = np.vecdot(filters @ quiet_eeg.covariance[BETA], filters)
        eeg = np.array(list(map(self._course.quiet_eeg, sources, betas))) / elsewhere
        # Eyes that never rest raise their own directions alone, whereas sleep raises them all.
        names = np.arange(len(eeg))
        is_over = self._ceiling.exceeded(self._course.slow_power(eeg), names, recalled.seconds)
        self._ceiling.follow(names[~is_over])
        self._usual |= {name: eeg[name] for name in names[~is_over].tolist()}
        reach = (patterns**2 / quiet_eeg.variance[:, None]).max(axis=0)
        self._course.fit(
            elsewhere * np.array([self._usual[name] for name in names.tolist()]), reach, sources[0]
        )

    def remove(self, work: Workspace, hop_s: float) -> bool:
        """Returns whether the window holds a huge movement, of which no one pattern takes all."""
        means = self._bands.means(work.signal)
        seen = (self._filters @ means).astype(float)
        if (eyes := self._course(seen, hop_s)) is None:
            return False
        eyes = eyes.astype(np.float32)
        is_huge = float(eyes[0] ** 2 @ self._bands.recent_thin) > self._huge_power
        if not is_huge:
            eyes *= self._likeness(means @ eyes.T)[:, None]
        work.remove_slow(self.patterns, self._bands.from_means(eyes))
        return is_huge

    def _likeness(self, seen: Floats) -> Floats:
        """0 for a source whose course one electrode's own drift explains far better."""
        scores = (self._suspects @ seen) ** 2
        n_sources = seen.shape[1]
        return gate(
            scores[:n_sources].diagonal()
            / (scores[n_sources:].max(axis=0) * LIKENESS[:n_sources] + TINY),
            1,
        )


def _power_elsewhere(patterns: Floats, quiet_eeg: QuietEeg) -> float:
    """Of slow EEG that the eyes cannot reach; with no such direction, of beta."""
    n_channels, n_sources = patterns.shape
    if n_channels <= n_sources:
        return float(quiet_eeg.power[BETA].mean())
    slow, basis = quiet_eeg.slow[:, quiet_eeg.quiet], np.linalg.qr(patterns)[0]
    unreached = np.mean((slow - basis @ (basis.T @ slow)) ** 2, axis=1)
    return float(np.median(unreached) + 1e-3 * quiet_eeg.power[BETA].mean()) + TINY

"""Fitting the eyes' stage to the memory, and what it keeps from one fit to the next."""

import numpy as np

from streamer.base.arrays import TINY, Floats
from streamer.base.steps import Steps
from streamer.core.cleaning.blink_finder import find_blinks
from streamer.core.cleaning.covariance import covariance
from streamer.core.cleaning.eye_field import completed
from streamer.core.cleaning.spatial.bands import BETA, Bands
from streamer.core.cleaning.spatial.blink_pursuit import BlinkPursuit, placed
from streamer.core.cleaning.spatial.ceiling import Ceiling
from streamer.core.cleaning.spatial.eye_course import EyeCourse, Restlessness
from streamer.core.cleaning.spatial.eye_patterns import filters_for, learn_patterns, precision_of
from streamer.core.cleaning.spatial.eye_spectra import EyeSpectra
from streamer.core.cleaning.spatial.eyes import EogInput, Eyes, PlacedBlink
from streamer.core.cleaning.spatial.memory import Recalled
from streamer.core.cleaning.spatial.own_blink import OwnBlink
from streamer.core.cleaning.spatial.quiet_eeg import QuietEeg

RESTLESS_RATIO = 12.0  # quiet EEG varies several times by itself
OTHER_SOURCE = 2.5  # a new filter that passes this much more or less of it
HUGE_RATIO = 2.5  # over the quiet EEG of all channels together


class EyeLearner:
    def __init__(self, expected: Floats, bands: Bands, highpass_hz: float) -> None:
        self._expected, self._bands = expected, bands
        self._spectra, self._lately = EyeSpectra(bands), Restlessness()
        self._own_blink = OwnBlink(bands.thin_hz, highpass_hz)
        self._rows: tuple[list[int], list[int]] = ([], [])
        self._eog_scales: Floats = np.ones((0, 1))
        self._filters: Floats = np.ones((0, 0))
        self._fitted_s = 0.0
        self.forget_usual()

    def forget_usual(self) -> None:
        self._ceiling = Ceiling(RESTLESS_RATIO)
        self._usual: dict[int, Floats] = {}  # each source's EEG, over that elsewhere

    @property
    def blink_pattern(self) -> Floats | None:
        """On the EEG, once the person's blinks have been seen."""
        blink = self._own_blink.mean
        return blink.peak_pattern[: len(self._rows[0])] if blink else None

    def fit(self, quiet_eeg: QuietEeg, recalled: Recalled) -> Steps[Eyes]:
        self._follow_rows(quiet_eeg, recalled)
        n_eeg, own, scales = len(recalled.picks), self._own_blink, self._eog_scales
        slow = np.vstack([quiet_eeg.slow, recalled.eog.slow * scales])
        means = np.vstack([recalled.means, recalled.eog.means * scales])
        expected = completed(self._expected[recalled.picks])
        field = None if expected is None else expected[:, 0]
        hint = own.mean.peak_pattern if own.mean else None
        blinks = find_blinks(means, self._bands.thin_hz, field, len(scales), hint)
        yield
        calm = covariance(slow[:, quiet_eeg.quiet])
        own.learn(blinks, means, calm, recalled.seconds - self._fitted_s)
        self._fitted_s = recalled.seconds
        patterns = learn_patterns(expected, slow, calm, n_eeg, own.mean)
        yield
        filters = filters_for(patterns, precision_of(calm))
        self._follow_filters(filters, calm)
        course = self._course(patterns[:n_eeg], filters, means, quiet_eeg, recalled.seconds)
        eog = None
        if len(scales):
            without = filters_for(patterns[:n_eeg], precision_of(calm[:n_eeg, :n_eeg]))
            dissent = (filters @ means - without @ means[:n_eeg])[:, quiet_eeg.quiet]
            eog = EogInput(recalled.eog.picks, scales, without, np.mean(dissent**2, axis=1))
        return Eyes(
            patterns=patterns[:n_eeg].astype(np.float32),
            filters=filters,
            suspects=_suspects(patterns, calm),
            huge_power=HUGE_RATIO * float(quiet_eeg.variance.sum()),
            course=course,
            blink=self._placed_blink(patterns, filters, course, means),
            eog=eog,
            bands=self._bands,
        )

    def _follow_rows(self, quiet_eeg: QuietEeg, recalled: Recalled) -> None:
        """What was learned on other channels does not carry over."""
        rows = recalled.picks.tolist(), recalled.eog.picks.tolist()
        if rows != self._rows:
            if rows[1] != self._rows[1]:
                self.forget_usual()
            self._rows, self._fitted_s = rows, 0.0
            self._own_blink.forget()
            eeg, eog = (
                x[:, quiet_eeg.quiet].std(axis=1) for x in (quiet_eeg.slow, recalled.eog.slow)
            )
            self._eog_scales = (np.median(eeg) / (eog.astype(float) + 1e-30))[:, None]

    def _follow_filters(self, filters: Floats, calm: Floats) -> None:
        """What is usual for a source does not carry over to one that passes other EEG."""
        before, self._filters = self._filters, filters
        if before.shape == filters.shape:
            ratios = np.vecdot(filters @ calm, filters) / (np.vecdot(before @ calm, before) + TINY)
            if (ratios > OTHER_SOURCE).any() or (ratios < 1 / OTHER_SOURCE).any():
                self.forget_usual()

    def _course(
        self, patterns: Floats, filters: Floats, means: Floats, quiet_eeg: QuietEeg, seconds: float
    ) -> EyeCourse:
        sources, own = filters @ means, self._own_blink
        if blink := own.mean:  # with the blinks taken out, there is rest however often they come
            shapes = filters @ blink.patterns @ blink.courses
            sources -= [own.course(blink.in_memory, shape) for shape in shapes]
        elsewhere = _power_elsewhere(patterns, quiet_eeg)
        eeg = np.array([self._spectra.quiet_eeg(source) for source in sources]) / elsewhere
        # Eyes that never rest raise their own directions alone, whereas sleep raises them all.
        names = np.arange(len(eeg))
        is_over = self._ceiling.exceeded(self._spectra.slow_power(eeg), names, seconds)
        self._ceiling.follow(names[~is_over])
        self._usual |= {name: eeg[name] for name in names[~is_over].tolist()}
        usual = elsewhere * np.array([self._usual[name] for name in names.tolist()])
        reach = (patterns**2 / quiet_eeg.variance[:, None]).max(axis=0)
        return EyeCourse(usual, reach, self._spectra, self._lately, self._bands)

    def _placed_blink(
        self, patterns: Floats, filters: Floats, course: EyeCourse, means: Floats
    ) -> PlacedBlink:
        """The person's own, or until it is known a typical one."""
        own, blink = self._own_blink, self._own_blink.mean
        parts = blink.patterns if blink else patterns[:, :1] * _sign_of_peaks(filters[0] @ means)
        courses = placed(blink.courses if blink else own.typical[None], own.peak, self._bands)
        in_sources = filters @ parts
        shapes = np.tensordot(in_sources[0], courses, 1) @ course.analysis[0]
        pursuit = BlinkPursuit(shapes, blink, self._bands)
        on_eeg = parts[: len(self._rows[0])].astype(np.float32)
        return PlacedBlink(on_eeg, in_sources, courses, pursuit, blink is not None)


def _sign_of_peaks(source: Floats) -> float:
    sharpness = 2 * source[2:-2] - source[:-4] - source[4:]
    return 1.0 if (sharpness**3).sum() >= 0 else -1.0


def _suspects(patterns: Floats, calm: Floats) -> Floats:
    suspects = np.vstack([patterns.T, np.eye(len(patterns))])
    tests = suspects @ np.linalg.inv(calm)
    return np.asarray(tests / np.sqrt(np.vecdot(tests, suspects) + TINY)[:, None])


def _power_elsewhere(patterns: Floats, quiet_eeg: QuietEeg) -> float:
    """Of slow EEG that the eyes cannot reach; with no such direction, of beta."""
    n_channels, n_sources = patterns.shape
    if n_channels <= n_sources:
        return float(quiet_eeg.power[BETA].mean())
    slow, basis = quiet_eeg.slow[:, quiet_eeg.quiet], np.linalg.qr(patterns)[0]
    unreached = np.mean((slow - basis @ (basis.T @ slow)) ** 2, axis=1)
    return float(np.median(unreached) + 1e-3 * quiet_eeg.power[BETA].mean()) + TINY

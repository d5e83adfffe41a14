"""The four stages in turn. Each leaves the window alone unless its own gate opens."""

from dataclasses import dataclass

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.base.steps import Steps
from streamer.core.cleaning.spatial.bands import Bands, unit
from streamer.core.cleaning.spatial.eye_learner import EyeLearner
from streamer.core.cleaning.spatial.eyes import Eyes
from streamer.core.cleaning.spatial.memory import Recalled
from streamer.core.cleaning.spatial.muscle import BurstGauge, Muscle
from streamer.core.cleaning.spatial.patterns import Patterns
from streamer.core.cleaning.spatial.pops import Pops
from streamer.core.cleaning.spatial.quiet_eeg import QuietEeg
from streamer.core.cleaning.spatial.workspace import Workspace

SUSPICION = 4.0  # how much sooner a pattern counts as artefact, beside a huge eye movement


def fit_stages(
    recalled: Recalled,
    before: QuietEeg | None,
    learner: EyeLearner,
    gauge: BurstGauge,
    bands: Bands,
) -> "Steps[Stages]":
    quiet_eeg = QuietEeg(recalled, bands, before)
    yield
    eyes = yield from learner.fit(quiet_eeg, recalled)
    yield
    known = np.hstack([eyes.patterns, np.array([unit(part) for part in eyes.blink.patterns.T]).T])
    return Stages(
        quiet_eeg,
        Pops(quiet_eeg, bands, learner.blink_pattern),
        Patterns(quiet_eeg, bands, recalled, known),
        eyes,
        Muscle(quiet_eeg, bands, gauge),
        bands,
    )


@dataclass(frozen=True)
class Stages:
    """As fitted at one moment, to the channels that had a signal then."""

    quiet_eeg: QuietEeg
    pops: Pops
    patterns: Patterns
    eyes: Eyes
    muscle: Muscle
    bands: Bands

    def artefact(self, signal: Floats, eog: Floats | None, n_new: int, bad: Flags) -> Floats | None:
        """This uses `signal` up."""
        stood_in = bad.any() and self._stand_in(signal, bad)
        work = Workspace(signal, self.bands)
        self.pops.remove(work)
        # An unknown pattern would mislead the eyes' filters, so the strongest goes first.
        found = self.patterns.remove(work, spare_eyes=True)
        is_huge = self.eyes.remove(work, eog, n_new / self.bands.sfreq)
        if not found:
            self.patterns.remove(work, spare_eyes=False, suspicion=SUSPICION if is_huge else 1.0)
        self.muscle.remove(work, n_new)
        if stood_in and work.removed is not None:
            work.removed[bad] = 0
        return work.removed

    def _stand_in(self, signal: Floats, bad: Flags) -> bool:
        """Predict bad channels from the others, since their silence would pass for a pattern."""
        if 2 * bad.sum() > len(bad):  # a lost packet, and nothing to predict it from
            return False
        covariance = self.quiet_eeg.covariance.sum(axis=0)
        weights = np.linalg.solve(covariance[np.ix_(~bad, ~bad)], covariance[np.ix_(~bad, bad)])
        signal[bad] = weights.T @ signal[~bad]
        return True

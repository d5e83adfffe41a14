"""The four stages in turn. Each leaves the window alone unless its own gate opens."""

import numpy as np

from streamer.cleaning.spatial.bands import Bands
from streamer.cleaning.spatial.eyes import Eyes
from streamer.cleaning.spatial.memory import Recalled
from streamer.cleaning.spatial.muscle import Muscle
from streamer.cleaning.spatial.patterns import Patterns
from streamer.cleaning.spatial.pops import Pops
from streamer.cleaning.spatial.quiet_eeg import QuietEeg
from streamer.cleaning.spatial.workspace import Workspace
from streamer.common.arrays import Flags, Floats

SUSPICION = 4.0  # how much sooner a pattern counts as artefact, beside a huge eye movement


class Stages:
    """As fitted at one moment, to the channels that had a signal then."""

    def __init__(
        self, recalled: Recalled, bands: Bands, eyes: Eyes, before: "Stages | None"
    ) -> None:
        self._bands, self._eyes = bands, eyes
        self.quiet_eeg: QuietEeg = QuietEeg(recalled, bands, before.quiet_eeg if before else None)
        eyes.fit(self.quiet_eeg, recalled)
        self._pops, self._muscle = Pops(self.quiet_eeg, bands), Muscle(self.quiet_eeg, bands)
        self._patterns = Patterns(self.quiet_eeg, bands, recalled, eyes.patterns)

    def artefact(self, signal: Floats, n_new: int, bad: Flags) -> Floats | None:
        """This uses `signal` up."""
        stood_in = bad.any() and self._stand_in(signal, bad)
        work = Workspace(signal, self._bands)
        self._pops.remove(work)
        # An unknown pattern would mislead the eyes' filters, so the strongest goes first.
        found = self._patterns.remove(work, spare_eyes=True)
        is_huge = self._eyes.remove(work, n_new / self._bands.sfreq)
        if not found:
            self._patterns.remove(work, spare_eyes=False, suspicion=SUSPICION if is_huge else 1.0)
        self._muscle.remove(work, n_new)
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

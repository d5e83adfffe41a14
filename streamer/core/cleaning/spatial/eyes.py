"""Blinks and eye movements are estimated all the time, and removed as far as they are sure."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from streamer.base.arrays import TINY, Floats, Ints
from streamer.core.cleaning.spatial.bands import Bands, gate
from streamer.core.cleaning.spatial.blink_pursuit import BlinkPursuit
from streamer.core.cleaning.spatial.eye_course import BlinkHint, EyeCourse
from streamer.core.cleaning.spatial.workspace import Workspace

# How well each source must explain its own course, against the best single electrode. The sideways
# one is the more easily mistaken for an electrode's drift.
LIKENESS = np.array([0.1, 1.0])
EOG_DISSENT, EOG_SLACK = 12.0, 0.25  # in power: over the usual difference; over the EEG's own view


class EogInput(NamedTuple):
    picks: Ints
    scales: Floats  # (picks, 1), to about the EEG's size
    filters_without: Floats  # (sources, EEG channels)
    usual_dissent: Floats  # the power of each source's difference with and without the EOG


class PlacedBlink(NamedTuple):
    """The mean blink, in a few parts, ready for every place in a window."""

    patterns: Floats  # (EEG channels, parts)
    in_sources: Floats  # (sources, parts)
    courses: Floats  # (parts, places, thin samples)
    pursuit: BlinkPursuit
    is_own: bool  # a typical blink only shows where to look, and is not subtracted


@dataclass(frozen=True)
class Eyes:
    """As fitted at one moment. *Rows* are the EEG channels, and then any EOG channels."""

    patterns: Floats  # (EEG channels, sources)
    filters: Floats  # (sources, rows)
    suspects: Floats  # (sources + rows, rows): how well each source, or row, explains a pattern
    huge_power: float
    course: EyeCourse
    blink: PlacedBlink
    eog: EogInput | None
    bands: Bands

    def remove(self, work: Workspace, eog: Floats | None, hop_s: float) -> bool:
        """Returns whether the window holds a huge movement, of which no one pattern takes all."""
        means, seen = self._sources(work.means, eog)
        parts, surge = self.course.whitened(seen)
        blinks, blinking, hint = None, np.zeros(1), None
        if found := self.blink.pursuit(parts[0], float(surge[0])):
            courses, sure = found[0] @ self.blink.courses, found[1]
            in_sources = self.blink.in_sources @ courses
            if self.blink.is_own:
                blinks, blinking = courses, in_sources
                parts, surge = self.course.whitened(seen - blinking)
            hint = BlinkHint(in_sources[0], sure, self.blink.is_own)
        if (eyes := self.course(parts, surge, hop_s, hint)) is None:
            return False
        whole, patterns = eyes + blinking, self.patterns
        is_huge = float(whole[0] ** 2 @ self.bands.recent_thin) > self.huge_power
        shares = np.ones(len(whole)) if is_huge else self._likeness(means @ whole.T)
        eyes *= shares[:, None]
        if blinks is not None:
            patterns = np.hstack([patterns, self.blink.patterns])
            eyes = np.vstack([eyes, shares[0] * blinks])
        work.remove_sources(patterns, self.bands.from_means(eyes.astype(np.float32)))
        return is_huge

    def _sources(self, eeg: Floats, eog: Floats | None) -> tuple[Floats, Floats]:
        """The rows' means, and the sources. An EOG that the EEG contradicts is left out."""
        if not self.eog or eog is None:
            return eeg, self.filters @ eeg
        means = np.vstack([eeg, self.bands.means(eog[self.eog.picks] * self.eog.scales)])
        seen, without = self.filters @ means, self.eog.filters_without @ eeg
        dissent, power = np.mean(np.square([seen - without, without]), axis=2)
        is_wrong = dissent > EOG_DISSENT * self.eog.usual_dissent + EOG_SLACK * power
        return means, np.where(is_wrong[:, None], without, seen)

    def _likeness(self, seen: Floats) -> Floats:
        """0 for a source whose course one electrode's own drift explains far better."""
        scores, n_sources = (self.suspects @ seen) ** 2, seen.shape[1]
        rival = scores[n_sources:].max(axis=0) * LIKENESS[:n_sources]
        return gate(scores[:n_sources].diagonal() / (rival + TINY), 1)

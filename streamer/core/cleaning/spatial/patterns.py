"""A slow pattern with excess power, such as a movement's, is estimated and subtracted."""

import numpy as np
from scipy import linalg

from streamer.base.arrays import TINY, Floats
from streamer.core.cleaning.spatial.bands import (
    BETA,
    LOCALISED,
    RECENT_S,
    SLOW,
    Bands,
    artefact_share,
    gate,
    opening,
    unit,
)
from streamer.core.cleaning.spatial.memory import Recalled
from streamer.core.cleaning.spatial.quiet_eeg import QuietEeg
from streamer.core.cleaning.spatial.workspace import Workspace

ENVELOPE_S = 0.25
NEW_RATIO = 6.0  # against the strongest pattern of a typical window at rest
KNOWN_RATIO = 9.0  # along a familiar pattern, where chance has no directions to choose from
MIN_PEAK = 2.0  # with few channels chance makes low peaks, but the brain still makes bursts
ESTIMATE_NOISE, NOVELTY = 0.02, 0.1  # in one window's pattern; the prior share of unseen ones
SIZE_RATIO, REACH_RATIO = 0.6, 0.2  # artefact over EEG: on the worst channel; on any to be cleaned
ALONE = 0.7  # a pattern that one electrode explains this well is kept to that electrode
DISTINCT = 0.3  # of the eyes' patterns, those that are nearly the same count as one
EYE_LIKE = 0.75  # the share of a pattern that the eyes' must explain, for it to be left to them


class Patterns:
    def __init__(self, quiet_eeg: QuietEeg, bands: Bands, recalled: Recalled, eyes: Floats) -> None:
        self._quiet_eeg, self._bands = quiet_eeg, bands
        colour = np.linalg.cholesky(quiet_eeg.flat_covariance)
        self._colour, self._whiten = np.array([colour, np.linalg.inv(colour)], np.float32)
        self._eyes = linalg.orth(self._whiten @ eyes, DISTINCT)
        self._electrodes = self._whiten / np.linalg.norm(self._whiten, axis=0)
        self._emphasis = np.sqrt(bands.recent_thin)
        self._rhythm_signs = np.array([[1, 1, 1, 0, 0, 1], [0, 0, 0, 1, 1, 0]], np.float32)
        self._learn(self._whiten @ np.tensordot(quiet_eeg.slow_weights, recalled.bands[SLOW], 1))

    def _learn(self, white: Floats) -> None:
        """How strong a quiet window's strongest pattern is, and which ones the loud ones had."""
        n, quiet = self._bands.n_thin, self._quiet_eeg.quiet
        starts = np.arange(white.shape[1] - n, -1, -(n // 2))
        spans = starts[:, None] + np.arange(n)
        found = [_strongest(white[:, start : start + n] * self._emphasis) for start in starts]
        powers, directions = map(np.array, zip(*found, strict=True))
        quietest = np.argsort(-quiet[spans].mean(axis=1))[: max(1, int(len(spans) * quiet.mean()))]
        self._usual_peak = max(MIN_PEAK, float(np.median(powers[quietest])))
        seen = directions[powers > NEW_RATIO * self._usual_peak]
        self._familiar: Floats | None = None
        self._least_power = NEW_RATIO * self._usual_peak / 2
        on_scalp = (seen @ self._colour.T) ** 2 / self._quiet_eeg.variance
        seen = seen[on_scalp.max(axis=1) < max(LOCALISED, 2 / len(white)) * on_scalp.sum(axis=1)]
        if len(seen):
            self._familiar = seen.T @ seen / len(seen)
            self._least_power = min(self._least_power, KNOWN_RATIO / 2)
            shares, self._axes = np.linalg.eigh(self._familiar)
            self._shares = shares + NOVELTY / len(shares)

    def remove(self, work: Workspace, spare_eyes: bool, suspicion: float = 1.0) -> bool:
        """Returns whether it removed a pattern."""
        slow = self._quiet_eeg.slow_weights @ work.slow.reshape(len(work.slow), -1)
        view = self._whiten @ (slow.reshape(work.slow.shape[1:]) * self._emphasis)
        if suspicion * np.vdot(view, view) < self._least_power:
            return False
        power, seen = _strongest(view)
        if suspicion * power < self._least_power:
            return False
        excess = power / self._usual_peak
        if spare_eyes and ((seen @ self._eyes) ** 2).sum() > EYE_LIKE:
            return False
        belief = opening(suspicion * excess, NEW_RATIO)
        if self._familiar is not None:
            along = unit(self._familiar @ seen) @ view
            belief = max(belief, opening(float(along @ along), KNOWN_RATIO))
            # A slow second has so few samples that its pattern has EEG in it: lean on past ones.
            trust = self._shares / (self._shares + ESTIMATE_NOISE / excess)
            seen = unit(self._axes @ (trust * (seen @ self._axes)))
        if not belief:
            return False
        pattern = self._colour @ seen
        alone = (seen @ self._electrodes) ** 2
        if alone.max() > ALONE and len(seen) > 2:
            pattern = pattern * (alone == alone.max())
        source = self._source(pattern, work.signal)
        if source is None:
            return False
        size = self._bands.smooth(source**2, RECENT_S)
        spread = pattern**2 / self._quiet_eeg.variance
        source *= belief * gate(size, SIZE_RATIO / float(spread.max()))
        pattern = pattern * gate(spread * size.max(), REACH_RATIO)
        work.remove_sources(pattern[:, None], source[None])
        return True

    def _source(self, pattern: Floats, signal: Floats) -> Floats | None:
        """The pattern's course, through the filter that passes the least EEG in each band."""
        filters = self._quiet_eeg.precision @ pattern
        noise = 1 / (filters @ pattern)[:, None]
        source = self._bands.split_each((filters * noise) @ signal)
        other, rhythmic = (self._rhythm_signs @ source) ** 2 @ self._bands.recent
        if rhythmic > other:
            return None  # only the skirt of a strong rhythm
        source = source[:BETA]
        shares = artefact_share(self._bands.smooth(source**2, ENVELOPE_S) / noise[:BETA])
        return np.asarray((source * shares).sum(axis=0))


def _strongest(view: Floats) -> tuple[float, Floats]:
    """The power and direction of the first principal component of (channels, samples).

    Squaring the Gram matrix a few times leaves little else, and costs far less than `eigh`.
    """
    gram = view.T @ view
    gram *= 1 / (float(gram.trace()) + TINY)
    for _ in range(3):
        gram = gram @ gram
    pattern = unit(view @ (gram[(peak := gram.diagonal().argmax())] / (gram[peak, peak] + 1e-37)))
    course = pattern @ view
    return float(course @ course), pattern

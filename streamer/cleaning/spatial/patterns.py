"""Stage 2: slow patterns with excess power, such as blinks, are estimated and subtracted."""

import numpy as np

from streamer.cleaning.spatial.bands import (
    RECENT_S,
    RHYTHMS,
    SLOW,
    WITNESSES,
    Bands,
    artefact_share,
    gate,
    unit,
)
from streamer.cleaning.spatial.rest_covariance import RestCovariance
from streamer.common.arrays import Floats

MAX_PATTERNS = 2
SLOW_RATE_HZ = 32  # enough samples for the slow bands
ENVELOPE_S = 0.25
NEW_RATIO = 6.0  # against the strongest pattern of a typical window at rest
KNOWN_RATIO = 9.0  # along a remembered pattern, where chance has no directions to choose from
MIN_PEAK = 1.5  # with few channels chance makes low peaks, but the brain still makes bursts
MEMORY_S = 30.0  # of artefact, not of recording: patterns fade only as others replace them
ESTIMATE_NOISE, NOVELTY = 0.15, 0.05  # in one window's pattern; the prior share of unseen ones
SIZE_RATIO, REACH_RATIO = 1.0, 0.2  # artefact over EEG: on the worst channel; on any to be cleaned


class Patterns:
    def __init__(self, quiet_eeg: RestCovariance, bands: Bands, rest: Floats) -> None:
        self._quiet_eeg, self._bands = quiet_eeg, bands
        self._colour = np.linalg.cholesky(quiet_eeg.slow_covariance)
        self._whiten = np.linalg.inv(self._colour)
        self._thin = slice(None, None, -int(bands.sfreq // SLOW_RATE_HZ))
        self._emphasis = np.sqrt(bands.recent[self._thin] / bands.recent[self._thin].sum())
        self._memory = np.zeros_like(self._colour)
        self._usual_peak = max(MIN_PEAK, self._peak_at_rest(rest))

    def remove(self, bands: Floats, removed: Floats, hop_s: float) -> None:
        """Move the artefact out of `bands` and into `removed`."""
        for _ in range(MAX_PATTERNS):
            if not self._remove_strongest(bands, removed, hop_s):
                return

    def _peak_at_rest(self, rest: Floats) -> float:
        n, quiet = len(self._bands.recent), self._quiet_eeg.quiet
        spans = [slice(start, start + n) for start in range(0, rest.shape[1] - n + 1, n // 4)]
        spans.sort(key=lambda span: -quiet[span].mean())
        quietest = spans[: max(1, int(len(spans) * quiet.mean()))]
        peaks = [_strongest(self._view(self._bands.split(rest[:, s])))[0] for s in quietest]
        return float(np.median(peaks or 0))

    def _view(self, bands: Floats) -> Floats:
        """The slow bands, whitened in space and frequency, thinned, and weighted to the present."""
        slow = np.einsum("b,bcn->cn", self._quiet_eeg.slow_weights, bands[SLOW, :, self._thin])
        view: Floats = self._whiten @ slow * self._emphasis
        return view

    def _remove_strongest(self, bands: Floats, removed: Floats, hop_s: float) -> bool:
        view = self._view(bands)
        power, seen = _strongest(view)
        excess = power / self._usual_peak
        new = float(gate(excess, NEW_RATIO))
        known = float(gate(float(np.sum((unit(self._memory @ seen) @ view) ** 2)), KNOWN_RATIO))
        if not (new or known):
            return False
        pattern = (self._colour @ self._steadied(seen, excess)).astype(np.float32)
        source = self._source(pattern, bands)
        if source is None:
            return False
        size = self._bands.smooth(source.sum(axis=0) ** 2, RECENT_S)
        spread = pattern**2 / self._quiet_eeg.variance
        opening = max(new, known) * gate(size * spread.max(), SIZE_RATIO)
        source *= opening
        pattern *= gate(spread * size.max(), REACH_RATIO)
        bands -= pattern[:, None] * source[:, None]
        removed += np.outer(pattern, source.sum(axis=0))
        # Learning only from the strict test keeps the memory from feeding on its own false alarms.
        if new == 1 and opening[-1] == 1:
            self._memory += hop_s / MEMORY_S * (np.outer(seen, seen) - self._memory)
        return True

    def _steadied(self, seen: Floats, excess: float) -> Floats:
        """A slow second has so few samples that its pattern has EEG in it: lean on past ones."""
        if not self._memory.any():
            return seen
        identity = np.eye(len(seen))
        prior = self._memory / self._memory.trace() + NOVELTY * identity / len(seen)
        return unit(prior @ np.linalg.solve(prior + ESTIMATE_NOISE / excess * identity, seen))

    def _source(self, pattern: Floats, bands: Floats) -> Floats | None:
        """The pattern's course in each band, through the filter that passes the least EEG."""
        filters = self._quiet_eeg.precision @ pattern
        noise = 1 / (filters @ pattern)[:, None]
        source: Floats = ((filters * noise)[:, None] @ bands)[:, 0]
        rhythmic, other = source[RHYTHMS].sum(axis=0), source[WITNESSES].sum(axis=0)
        if (rhythmic**2 - other**2) @ self._bands.recent > 0:
            return None  # only the skirt of a strong rhythm
        return source * artefact_share(self._bands.smooth(source**2, ENVELOPE_S) / noise)


def _strongest(view: Floats) -> tuple[float, Floats]:
    """The power and direction of the first principal component."""
    if len(view) <= view.shape[1]:
        power, directions = np.linalg.eigh(view @ view.T)
        return float(power[-1]), directions[:, -1]
    power, courses = np.linalg.eigh(view.T @ view)
    return float(power[-1]), unit(view @ courses[:, -1])

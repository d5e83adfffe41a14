"""How the eyes' two movements, up and down and sideways, spread over the electrodes."""

from collections.abc import Sequence

import numpy as np

from streamer.cleaning.spatial.bands import LOCALISED, TINY, gate, is_spiky, moving_mean
from streamer.cleaning.spatial.quiet_eeg import QuietEeg
from streamer.common.arrays import Floats
from streamer.common.labels import scalp_position, sites
from streamer.dsp.robust import quantile

EYES = np.array([[-0.35, 0.85, -0.35], [0.35, 0.85, -0.35]])  # in a head of radius 1
SOFTENING = 0.2  # the skull spreads what is near
RIDGE = 0.05  # the filters must bear a pattern that is a little wrong
EVENT_RATIO, EVENT_SAMPLES = 12.0, 5  # a movement stands this far out, for about this long
MOST_INFLUENCE = 100.0  # a larger one counts as no more than this
PRIOR_SAMPLES = 35.0  # the expected pattern counts as so many samples of the faintest
LIKENESS = 0.7
DISTINCT = 0.05
EVENT_WEIGHT = 100.0


def expected_patterns(labels: Sequence[str]) -> Floats:
    """(channels, 2), falling with the squared distance to each eye; NaN with no position."""
    places = np.array([scalp_position(label) or (np.nan,) * 3 for label in sites(labels)])
    left, right = 1 / (((places - EYES[:, None]) ** 2).sum(axis=2) + SOFTENING)
    return np.column_stack([left + right, left - right])


def learn_patterns(expected: Floats, quiet_eeg: QuietEeg) -> tuple[Floats, Floats]:
    """Unit patterns, (channels, sources), and the filters that pass them, (sources, channels).

    The expected patterns are only a start: the person's own clear movements correct them.
    """
    covariance = quiet_eeg.slow_covariance + RIDGE * np.diag(quiet_eeg.slow_covariance.diagonal())
    precision, slow = np.linalg.inv(covariance), quiet_eeg.slow.astype(float)
    prior = _from_positions(expected, slow)
    prior = _from_signal(slow, covariance) if prior is None else prior
    if is_spiky(prior[:, 0] @ slow[:, quiet_eeg.quiet]):
        # Blinks that never pause do not stand out, but they are the largest thing there is.
        prior[:, 0] = np.linalg.eigh(slow @ slow.T)[1][:, -1]
    patterns = prior = prior / np.sqrt(np.vecdot(prior.T, prior.T @ precision))
    stiffness = PRIOR_SAMPLES * EVENT_RATIO
    for _ in range(2):
        sources = _filters(patterns, precision) @ slow
        events = sources * _event_weights(sources, patterns, slow)
        gram = events @ sources.T + stiffness * np.eye(len(sources))
        patterns = np.linalg.solve(gram, events @ slow.T + stiffness * prior.T).T
    patterns = patterns / np.linalg.norm(patterns, axis=0)
    return patterns, _filters(patterns, precision)


def _event_weights(sources: Floats, patterns: Floats, slow: Floats) -> Floats:
    power = np.abs(moving_mean(sources**2, EVENT_SAMPLES))
    noise = 2.5 * quantile(power, 0.25)[:, None] + TINY
    ratio = power / noise
    # Only what looks like the eyes may teach: a pop would drag the pattern to its electrode.
    fitted, whole = (
        moving_mean((signal**2).sum(axis=0), EVENT_SAMPLES)
        for signal in (np.linalg.qr(patterns)[0].T @ slow, slow)
    )
    damping = MOST_INFLUENCE / np.maximum(ratio.max(axis=0), MOST_INFLUENCE)
    weights: Floats = gate(ratio, EVENT_RATIO) * (fitted > LIKENESS * whole) * damping / noise
    return weights


def _filters(patterns: Floats, precision: Floats) -> Floats:
    """Each passes its own source whole, none of the other, and the least EEG."""
    matched = patterns.T @ precision
    gram = matched @ patterns
    filters: Floats = np.linalg.solve(gram + 1e-6 * np.diag(gram.diagonal()), matched)
    return filters


def _from_positions(expected: Floats, slow: Floats) -> Floats | None:
    known = np.isfinite(expected[:, 0])
    if known.mean() <= 0.5:
        return None
    patterns = np.where(known[:, None], expected, expected[known].mean(axis=0))
    if len(slow) > 2 and slow.mean(axis=0).var() < 0.01 * slow.var(axis=1).mean():
        patterns = patterns - patterns.mean(axis=0)  # an average reference
    sizes = np.abs(np.linalg.qr(patterns).R.diagonal())
    # On the midline, or down one side, a sideways movement looks like nothing or like a blink.
    n_sources = 1 + int(len(sizes) > 1 and sizes[1] > DISTINCT * sizes[0])
    return patterns[:, :n_sources] if sizes[0] > 1e-6 else None


def _from_signal(slow: Floats, covariance: Floats) -> Floats:
    """With no positions, one pattern: that of large, wide events, or else the widest there is."""
    sizes = np.sqrt(covariance.diagonal())[:, None]
    power = np.abs(moving_mean((slow / sizes) ** 2, EVENT_SAMPLES))
    energy = power.sum(axis=0) + TINY
    is_wide = power.max(axis=0) < max(LOCALISED, 2 / len(slow)) * energy
    is_event = gate(power.max(axis=0), EVENT_RATIO) * is_wide
    weighted = slow / sizes * np.sqrt((1 + EVENT_WEIGHT * is_event) / energy)
    pattern: Floats = sizes * np.linalg.eigh(weighted @ weighted.T)[1][:, -1:]
    return pattern

"""How the eyes' two movements, up and down and sideways, spread over the electrodes."""

import numpy as np

from streamer.base.arrays import TINY, Floats
from streamer.core.cleaning.spatial.bands import LOCALISED, gate, moving_mean
from streamer.core.cleaning.spatial.own_blink import MeanBlink
from streamer.core.dsp.robust import quantile

RIDGE = 0.035  # the filters must bear a pattern that is a little wrong
EVENT_RATIO, EVENT_SAMPLES = 12.0, 5  # a movement stands this far out, for about this long
MOST_INFLUENCE = 100.0  # a larger one counts as no more than this
PRIOR_SAMPLES = 35.0  # the expected pattern, and each blink, count as so many of the faintest
LIKENESS = 0.7
DISTINCT = 0.05
EVENT_WEIGHT = 100.0
BETWEEN_EVENTS = 0.01  # the weight of all other samples, in placing the EOG


def learn_patterns(
    expected: Floats | None, slow: Floats, covariance: Floats, n_eeg: int, blink: MeanBlink | None
) -> Floats:
    """(rows, sources), of length 1 over the EEG's rows, which come before the EOG's.

    The expected patterns are only a start: the person's own clear movements correct them.
    """
    eeg = slice(n_eeg)
    prior = None if expected is None else _from_positions(expected, slow[eeg])
    prior = _from_signal(slow[eeg], covariance[eeg, eeg]) if prior is None else prior
    if n_eeg < len(slow):
        prior = _with_eog(prior, slow, precision_of(covariance[eeg, eeg]))
    stiffness = np.full(prior.shape[1], PRIOR_SAMPLES * EVENT_RATIO)
    if blink:
        prior[:, 0] = blink.peak_pattern
        stiffness[0] *= 1 + blink.n_blinks
    precision = precision_of(covariance)
    patterns = prior = prior / np.sqrt(np.vecdot(prior.T, prior.T @ precision))
    for _ in range(2):
        sources = filters_for(patterns, precision) @ slow
        events = sources * _event_weights(sources, patterns, slow)
        gram = events @ sources.T + np.diag(stiffness)
        patterns = np.linalg.solve(gram, events @ slow.T + (stiffness * prior).T).T
    return np.asarray(patterns / (np.linalg.norm(patterns[eeg], axis=0) + TINY))


def precision_of(covariance: Floats) -> Floats:
    return np.linalg.inv(covariance + RIDGE * np.diag(covariance.diagonal()))


def _with_eog(patterns: Floats, slow: Floats, precision: Floats) -> Floats:
    """An EOG channel's place, reference and unit are unknown, so it is regressed on the sources."""
    eeg, eog = slow[: len(patterns)], slow[len(patterns) :]
    sources = filters_for(patterns, precision) @ eeg
    weights = _event_weights(sources, patterns, eeg)
    weighted = sources * (weights + BETWEEN_EVENTS / (sources.var(axis=1, keepdims=True) + TINY))
    return np.vstack([patterns, np.linalg.lstsq(weighted @ sources.T, weighted @ eog.T)[0].T])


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


def filters_for(patterns: Floats, precision: Floats) -> Floats:
    """Each passes its own source whole, none of the other, and the least EEG."""
    matched = patterns.T @ precision
    gram = matched @ patterns
    return np.asarray(np.linalg.solve(gram + 1e-6 * np.diag(gram.diagonal()), matched))


def _from_positions(expected: Floats, slow: Floats) -> Floats | None:
    patterns = expected.copy()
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

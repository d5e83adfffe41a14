"""Finding the blinks in a stretch of signal, however many there are.

A blink is brief, always has the same sign, and is largest at the front. So blinks are told by
their outnumbering the peaks of the other sign, and not by their size against a rest that may
never come.
"""

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.core.cleaning.blink_search import HAT_GAIN, LARGE_UV, Blinks, BlinkSearch
from streamer.core.cleaning.eye_field import FOREHEAD

ENOUGH_VOTES = 5.0
IF_SMALL, IF_FAINT, IF_FEW, IF_INVERTED, IF_EVEN = 3.0, 1.5, 2.0, 1.5, 2.0  # times as many
FAINT_SIGMAS, PLAIN_SIGMAS = 5.0, 7.0
FEW, SURE_SIGMAS = 3, 12.0  # the brain, too, makes the odd large wave
EVEN = 0.5  # a pattern that falls off less steeply, against the eyes' field, may be the brain's
FRONTAL = 0.6  # the least correlation with that field
FLAT_FIELD = 0.15  # electrodes whose share of it varies less cannot tell front from back
TYPICAL_UV = 250.0  # on the forehead
ALONE_IN_FRONT = 0.65  # the share of its power on one electrode


def find_blinks(
    signal: Floats, rate_hz: float, field: Floats | None, n_eog: int = 0, hint: Floats | None = None
) -> Blinks | None:
    """`signal` is (rows, samples) at about 32 Hz: the EEG, and then `n_eog` rows of EOG.

    `field` is the eyes' expected pattern on the EEG, and `hint` that of earlier blinks.
    """
    search = BlinkSearch(signal, rate_hz, n_eog, _may_pop(field, len(signal) - n_eog))
    known = [] if hint is None else [hint]
    if field is not None:
        # Without its mean, the pattern is the same under every reference.
        known += [np.pad(guess, (0, n_eog)) for guess in (field, field - field.mean())]
    guesses = np.array([*known, search.widest_pattern()])
    matched = np.linalg.solve(search.background(), guesses.T).T
    n_sure = len(known) if field is not None else len(guesses)
    # The other filters work however far off the guesses are. But the peaks that they pick are
    # partly EEG's, which would distort the pattern of faint blinks.
    rough = map(search.along, [*matched[n_sure:], *guesses])
    seen = [
        *map(search.along, matched[:n_sure]),
        *(b for b in rough if b and b.sigmas > PLAIN_SIGMAS),
    ]
    found = [blinks for blinks in seen if blinks and _is_frontal(blinks.pattern, field, n_eog)]
    on_eog = np.eye(n_eog, len(signal), len(signal) - n_eog)
    if not (found := found + [blinks for blinks in map(search.along, on_eog) if blinks]):
        return None

    def lead(blinks: Blinks) -> float:
        return blinks.votes / _votes_needed(blinks, field, n_eog)

    best = max(found, key=lead)
    sharper = search.along(np.linalg.solve(search.background(best.peaks), best.pattern))
    if sharper and lead(sharper) >= lead(best):
        best = sharper
    return best if lead(best) >= 1 else None


def typical_sigmas(eeg: Floats, rate_hz: float, field: Floats) -> float | None:
    """How far a typical blink would stand out from this EEG; None if it would be small anyway."""
    blink = field * TYPICAL_UV / FOREHEAD
    if blink.max() < LARGE_UV:
        return None
    suspects = np.column_stack([HAT_GAIN * blink, np.ones(len(blink))])
    background = BlinkSearch(eeg, rate_hz, 0, _may_pop(field, len(eeg))).background()
    (own, shared), (_, common) = suspects.T @ np.linalg.solve(background, suspects)
    # What all channels have in common depends on the reference, and so counts only if it is all.
    return float(np.sqrt(own - _has_slope(field) * shared**2 / common))


def _votes_needed(blinks: Blinks, field: Floats | None, n_eog: int) -> float:
    """More for each way in which they are unlike most blinks."""
    votes = ENOUGH_VOTES * (1 if blinks.is_large else IF_SMALL)
    votes *= IF_FAINT if blinks.sigmas < FAINT_SIGMAS else 1
    votes *= IF_FEW if len(blinks.peaks) < FEW and blinks.sigmas < SURE_SIGMAS else 1
    if field is not None and _has_slope(field):
        pattern = blinks.pattern[: len(blinks.pattern) - n_eog]
        votes *= IF_INVERTED if (field - field.mean()) @ pattern < 0 else 1
        is_even = pattern.std() * field.mean() < EVEN * field.std() * abs(pattern.mean())
        votes *= IF_EVEN if is_even else 1
    return votes


def _has_slope(field: Floats) -> bool:
    return bool(field.std() > FLAT_FIELD * field.mean())


def _may_pop(field: Floats | None, n_eeg: int) -> Flags:
    if field is None or n_eeg < 3:
        return np.full(n_eeg, n_eeg >= 3)
    return np.asarray(field**2 < ALONE_IN_FRONT * (field @ field))


def _is_frontal(pattern: Floats, field: Floats | None, n_eog: int) -> bool:
    """Whether it could be the eyes', under any reference and either polarity."""
    pattern = pattern[: len(pattern) - n_eog]
    if len(pattern) < 3 or field is None or not _has_slope(field):
        return True
    slope, centred = field - field.mean(), pattern - pattern.mean()
    return bool(abs(slope @ centred) > FRONTAL * np.linalg.norm(slope) * np.linalg.norm(centred))

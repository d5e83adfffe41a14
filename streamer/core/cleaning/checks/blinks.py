"""Are blinks left in the output?"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Floats, Ints
from streamer.base.settings.pipeline import Settings
from streamer.core.cleaning.blink_finder import find_blinks, typical_sigmas
from streamer.core.cleaning.blink_search import Blinks
from streamer.core.cleaning.checks.check import CheckedHop
from streamer.core.cleaning.eye_field import completed, expected_patterns
from streamer.core.dsp.windows import Seconds

RATE_HZ = 32
START_S, EVERY_S, MEMORY_S = 4.25, 5, 40  # the quarter keeps us out of the other checks' hops
AROUND = np.arange(-RATE_HZ // 4, 3 * RATE_HZ // 4)  # each peak
LEAST_BLINKS = 4
TOO_MUCH, LITTLE = 0.35, 0.3  # the share of a blink that raises the warning, and that ends it
CHANCE = 1.5  # standard errors
MISSED_SIGMAS = 4.5  # blinks that stand out less are often missed, here as by the cleaner
DROWNED_SIGMAS, LEAST_S = 3.0, 20  # for a typical blink, judged on at least this much signal
PLAIN_VOTES = 2.0  # for each peak; those that large EEG makes by chance get about one
FAINT = (
    "Blinks hardly stand out from the EEG on these electrodes, so some remain in the output, and "
    "some EEG may be removed with the others."
)
MISPLACED = (
    "That is not where the channels' names put the eyes. Check that each name is its electrode's "
    "place, and correct them with --labels."
)
DEFAULT_METHOD = Settings().method


class BlinkCheck:
    """Finds the blinks in the input, and averages the output around them."""

    def __init__(self, settings: Settings, labels: Sequence[str], sfreq: float) -> None:
        self._methods, self._labels = settings.methods, labels
        self._expected = expected_patterns(labels)
        self._seconds, self._to_skip = Seconds(sfreq), START_S * sfreq
        self._memory: deque[Floats] = deque(maxlen=MEMORY_S)  # thin: filtered, clean, EOG
        self._bad_lately = np.zeros(len(labels))
        self._n_seconds = self._judged_at = 0
        self.finding: str | None = None

    def add(self, hop: CheckedHop) -> None:
        if self._to_skip > 0 or not self._methods:
            self._to_skip -= hop.clean.shape[1]
            return
        eog = [] if hop.eog is None else [hop.eog]
        self._seconds.add(np.vstack([hop.filtered, hop.clean, *eog]))
        if (second := self._seconds.take()) is None:
            return
        starts = np.arange(RATE_HZ + 1) * second.shape[1] // RATE_HZ
        self._memory.append(np.add.reduceat(second, starts[:-1], axis=1) / np.diff(starts))
        self._bad_lately += (hop.bad_channels - self._bad_lately) / EVERY_S
        self._n_seconds += 1
        if self._n_seconds - self._judged_at >= MEMORY_S:
            self.finding = None
        picks = np.flatnonzero(self._bad_lately < 0.5)
        if self._n_seconds % EVERY_S == 0 and len(picks):
            self._review(picks)

    def _review(self, picks: Ints) -> None:
        n = len(self._labels)
        filtered, clean, eog = np.split(np.hstack(list(self._memory)), [n, 2 * n])
        filtered, clean, eog = filtered[picks], clean[picks], eog[eog.any(axis=1)]
        expected = completed(self._expected[picks])
        field = None if expected is None else expected[:, 0]
        eog *= np.median(filtered.std(axis=1)) / (eog.std(axis=1, keepdims=True) + 1e-30)
        rows = np.vstack([filtered, eog])
        blinks = find_blinks(rows, RATE_HZ, field, len(eog))
        misplaced = None if blinks or field is None else _plain_blinks_anywhere(rows, len(eog))
        blinks = blinks or misplaced
        if blinks and len(spans := _spans(blinks.peaks, clean.shape[1])) >= LEAST_BLINKS:
            fault = self._fault(blinks, filtered[:, spans], clean[:, spans], picks)
        elif not (self.finding or len(eog)) and _would_drown(blinks, filtered, field):
            fault = FAINT
        else:
            return
        remedy = MISPLACED if misplaced else self._remedy(field, bool(len(eog)))
        self.finding = fault and f"{fault} {remedy}"
        self._judged_at = self._n_seconds

    def _fault(self, blinks: Blinks, before: Floats, after: Floats, picks: Ints) -> str | None:
        """`before` and `after` are (channels, blinks, lags)."""
        whole, left = max(_likenesses(before).mean(), 1e-9), _likenesses(after)
        # To raise the warning it must be more than chance, and to end it well under the limit.
        chance = CHANCE * left.std() / np.sqrt(len(left))
        if left.mean() > (LITTLE**2 * whole if self.finding else TOO_MUCH**2 * whole + chance):
            share, worst = np.sqrt(left.mean() / whole), after.mean(axis=1).std(axis=1).argmax()
            return (
                f"Blinks remain in the output, at about {min(share, 1):.0%} of their size, and "
                f"most on {self._labels[picks[worst]]}."
            )
        if blinks.is_large and blinks.sigmas < MISSED_SIGMAS:
            return FAINT
        return None

    def _remedy(self, field: Floats | None, has_eog: bool) -> str:
        if DEFAULT_METHOD not in self._methods:
            return f"--method {DEFAULT_METHOD} is made to remove them."
        if has_eog:
            return "Check that the EOG electrodes have good contact, and that one is above an eye."
        if field is None:
            return "Give the channels their 10-10 names with --labels, or add an EOG channel."
        return "An electrode on the forehead, or an EOG channel, would show them better."


def _plain_blinks_anywhere(rows: Floats, n_eog: int) -> Blinks | None:
    """Wrong labels hide blinks from the cleaner, so they must not hide them from its check."""
    blinks = find_blinks(rows, RATE_HZ, None, n_eog)
    is_plain = blinks and blinks.is_large and blinks.votes > PLAIN_VOTES * len(blinks.peaks)
    return blinks if is_plain else None


def _spans(peaks: Ints, n_samples: int) -> Ints:
    spans = peaks[:, None] + AROUND
    return np.asarray(spans[(spans[:, 0] >= 0) & (spans[:, -1] < n_samples)])


def _would_drown(blinks: Blinks | None, eeg: Floats, field: Floats | None) -> bool:
    """Finding too few blinks is no comfort where even a typical one could not be found."""
    is_any_plain = blinks and blinks.sigmas > MISSED_SIGMAS
    if field is None or is_any_plain or eeg.shape[1] < LEAST_S * RATE_HZ:
        return False
    return (typical_sigmas(eeg, RATE_HZ, field) or np.inf) < DROWNED_SIGMAS


def _likenesses(epochs: Floats) -> Floats:
    """The product of every two epochs. Their mean is the mean blink's power, with no EEG in it."""
    centred = epochs - epochs.mean(axis=2, keepdims=True)
    rows = centred.swapaxes(0, 1).reshape(epochs.shape[1], -1)
    return np.asarray((rows @ rows.T)[np.triu_indices(len(rows), 1)])

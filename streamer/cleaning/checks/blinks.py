"""Are blinks left in the output?"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from streamer.cleaning.blink_finder import Blinks, find_blinks
from streamer.cleaning.checks.check import CheckedHop
from streamer.cleaning.eye_field import completed, expected_patterns
from streamer.common.arrays import Floats, Ints
from streamer.dsp.windows import Seconds
from streamer.settings.pipeline import Settings

RATE_HZ = 32
START_S, EVERY_S, MEMORY_S = 4.25, 5, 40  # the quarter keeps us out of the other checks' hops
AROUND = np.arange(-RATE_HZ // 4, 3 * RATE_HZ // 4)  # each peak
LEAST_BLINKS = 4
TOO_MUCH, LITTLE = 0.4, 0.3  # the share of the mean blink that raises the warning, and that ends it
FAINT_SIGMAS = 4.5  # blinks that stand out less are often missed, here as by the cleaner
DEFAULT_METHOD = Settings().method


class BlinkCheck:
    """Finds the blinks in the input, and averages the output around them."""

    def __init__(self, settings: Settings, labels: Sequence[str], sfreq: float) -> None:
        self._methods, self._labels = settings.methods, labels
        self._expected = expected_patterns(labels)
        self._seconds, self._to_skip = Seconds(sfreq), START_S * sfreq
        self._memory: deque[Floats] = deque(maxlen=MEMORY_S)  # thin: filtered, clean, EOG
        self._bad_lately = np.zeros(len(labels))
        self._n_seconds = 0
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
        if self._n_seconds % EVERY_S == 0:
            self.finding = self._review(np.flatnonzero(self._bad_lately < 0.5))

    def _review(self, picks: Ints) -> str | None:
        n = len(self._labels)
        filtered, clean, eog = np.split(np.hstack(list(self._memory)), [n, 2 * n])
        blinks = self._find(filtered[picks], eog[eog.any(axis=1)], picks) if len(picks) else None
        if not blinks:
            return None
        peaks = blinks.peaks[blinks.peaks >= -AROUND[0]]
        if len(peaks := peaks[peaks + AROUND[-1] < clean.shape[1]]) < LEAST_BLINKS:
            return None
        before, after = (_mean_power(x[picks][:, peaks[:, None] + AROUND]) for x in (filtered, clean))
        share = float(np.sqrt(max(after.sum(), 0) / max(before.sum(), 1e-9)))
        if share > (LITTLE if self.finding else TOO_MUCH):
            return (
                f"Blinks remain in the output, at about {min(share, 1):.0%} of their size, and most "
                f"on {self._labels[picks[after.argmax()]]}. {self._remedy(picks)}"
            )
        if blinks.is_large and blinks.sigmas < FAINT_SIGMAS:
            return (
                "Blinks hardly stand out from the EEG on these electrodes, so some remain in the "
                f"output, and some EEG is removed with the others. {self._remedy(picks)}"
            )
        return None

    def _find(self, eeg: Floats, eog: Floats, picks: Ints) -> Blinks | None:
        expected = completed(self._expected[picks])
        scales = np.median(eeg.std(axis=1)) / (eog.std(axis=1, keepdims=True) + 1e-30)
        field = None if expected is None else expected[:, 0]
        return find_blinks(np.vstack([eeg, scales * eog]), RATE_HZ, field, len(eog))

    def _remedy(self, picks: Ints) -> str:
        if DEFAULT_METHOD not in self._methods:
            return f"--method {DEFAULT_METHOD} is made to remove them."
        if completed(self._expected[picks]) is None:
            return "Give the channels their 10-10 names with --labels, or add an EOG channel."
        return "An electrode on the forehead, or an EOG channel, would show them better."


def _mean_power(epochs: Floats) -> Floats:
    """Of each channel's mean epoch, from (channels, epochs, lags).

    Only products of two different epochs count, so the EEG that an average retains does not.
    """
    epochs, n = epochs - epochs.mean(axis=2, keepdims=True), epochs.shape[1]
    products = (epochs.sum(axis=1) ** 2).sum(axis=1) - (epochs**2).sum(axis=(1, 2))
    return np.asarray(products / (n * (n - 1)))

"""Making a signal continuous, so that offsets, gaps and lost samples do not ring the filters."""

import numpy as np

from streamer.base.arrays import Flags, Floats

MAX_MICROVOLTS = 1e9  # beyond any amplifier's range, so a placeholder or a corrupt value


def is_missing(samples: Floats) -> Flags:
    return ~(np.abs(samples) < MAX_MICROVOLTS)


class GapFiller:
    """Splits a signal into a continuous part that starts at zero, and the offset that is left.

    A missing sample repeats the one before it. Where a channel starts or resumes, its offset
    takes up the jump.
    """

    def __init__(self, n_channels: int) -> None:
        self._offset: Floats = np.zeros((n_channels, 1))
        self._last: Floats = np.zeros((n_channels, 1))
        self._was_missing: Flags = np.ones((n_channels, 1), bool)

    def split(self, hop: Floats, missing: Flags, after_gap: bool) -> tuple[Floats, Floats]:
        """`after_gap` says that a hole in time precedes the first sample."""
        if not (missing.any() or after_gap or self._was_missing.any()):
            self._last = hop[:, -1:]
            return hop - self._offset, self._offset
        known = np.hstack([self._last, hop])
        newest_known = np.maximum.accumulate(~missing * np.arange(1, known.shape[1]), axis=1)
        held = np.take_along_axis(known, newest_known, axis=1)
        resumes = np.hstack([self._was_missing | after_gap, missing[:, :-1]])
        jumps = np.diff(held, axis=1, prepend=self._last) * resumes
        offset = self._offset + np.cumsum(jumps, axis=1)
        self._offset, self._last, self._was_missing = offset[:, -1:], held[:, -1:], missing[:, -1:]
        return held - offset, offset

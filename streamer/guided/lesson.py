"""One guided recording: rest, then movements. The samples' times drive it, with no I/O."""

import math
import random

from streamer.common.events import Marker

CUE_S = 1.5
CUE_PAUSE_S = (4.0, 8.0)  # uneven, so that the next cue cannot be foreseen
MIN_APART_S = 3.0  # closer movements would leave no rest to learn from
TAIL_S = 3.0


class Lesson:
    """`style` is `switch` for self-paced movements, or `cue` for attempts on a signal."""

    def __init__(self, style: str, wanted: int, rest_s: float) -> None:
        self.style, self.wanted, self._rest_s = style, wanted, rest_s
        self.count = 0
        self._start = self._now = math.nan
        self._last = -math.inf
        self._next_cue = math.inf

    @property
    def rest_progress(self) -> float:
        return 0.0 if math.isnan(self._now) else min((self._now - self._start) / self._rest_s, 1.0)

    @property
    def showing_cue(self) -> bool:
        return self.style == "cue" and self._now - self._last < CUE_S

    @property
    def ready(self) -> bool:
        """Whether a self-paced movement may come now."""
        return (
            self.rest_progress == 1
            and self._now - self._last >= MIN_APART_S
            and self.count < self.wanted
        )

    @property
    def finished(self) -> bool:
        return self.count >= self.wanted and self._now - self._last > TAIL_S

    def advance(self, t: float) -> Marker | None:
        """Take the signal's time; return a cue if one is due."""
        if math.isnan(self._start):
            self._start, self._next_cue = t, t + self._rest_s + CUE_PAUSE_S[0]
        self._now = t
        if self.style != "cue" or t < self._next_cue or self.count >= self.wanted:
            return None
        self._next_cue = t + CUE_S + random.uniform(*CUE_PAUSE_S)
        return self._counted(Marker(t, "cue", CUE_S))

    def press(self, t: float) -> Marker | None:
        """Even an early press marks a real movement; only a switch's bounce is left out."""
        if self.style != "switch" or self.rest_progress < 1 or t - self._last < 1.0:
            return None
        return self._counted(Marker(t, "switch"))

    def _counted(self, marker: Marker) -> Marker:
        self.count, self._last = self.count + 1, marker.t
        return marker

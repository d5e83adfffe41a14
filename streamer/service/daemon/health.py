"""How the signal and the machine are doing."""

import math
import statistics
from collections import deque

import numpy as np

from streamer.base.events import Decision, Gap, Result

MEMORY_S = 60.0
MISFIT_SHARE = 0.75
OVERLOAD_SHARE = 0.9  # of a hop's duration, spent on computing it
CAUGHT_UP_S = 0.2
WARNING_LASTS_S = 10.0


class Health:
    def __init__(self, hop_s: float, stale_s: float) -> None:
        self._hop_s, self._stale_s = hop_s, stale_s
        self._windows: deque[Decision] = deque(maxlen=round(MEMORY_S / hop_s))
        self._removed: deque[float] = deque(maxlen=round(MEMORY_S / hop_s))  # µV², of all channels
        self._latencies: deque[float] = deque(maxlen=16)
        self._costs: deque[float] = deque([0.0] * 9, maxlen=9)
        self._lag_s = self._worst_lag_s = 0.0
        self._last_shed = self._last_lag = -WARNING_LASTS_S
        self._peak_lag_s = 0.0
        self.clicks = self.withheld_clicks = self.gaps = self.reconnects = 0

    def add(
        self, result: Result, now: float, latency_s: float, lag_s: float, cost_s: float | None
    ) -> None:
        """`cost_s` is None for a hop that was not cleaned."""
        for decision in result.decisions:
            self.clicks += decision.click
            if cost_s is not None:
                self._windows.append(decision)
        if cost_s is not None:
            self._costs.append(cost_s)
        self._removed.append(
            float(np.square(result.filtered - result.clean).sum()) / max(len(result.times), 1)
        )
        self.gaps += sum(isinstance(event, Gap) for event in result.events)
        self._latencies.append(latency_s)
        self._lag_s, self._worst_lag_s = lag_s, max(self._worst_lag_s, lag_s)
        if lag_s > self._stale_s:
            fresh = now - self._last_lag > WARNING_LASTS_S
            self._peak_lag_s, self._last_lag = lag_s if fresh else max(lag_s, self._peak_lag_s), now

    def should_shed(self, now: float) -> bool:
        """Skip cleaning when behind because it costs too much, not merely after a pause."""
        shed = (
            self._lag_s > CAUGHT_UP_S
            and statistics.median(self._costs) > OVERLOAD_SHARE * self._hop_s
        )
        if shed:
            self._last_shed = now
        return shed

    def forget_artefacts(self) -> None:
        self._windows.clear()

    @property
    def artefact_share(self) -> float:
        return sum(d.low_artefact or d.high_artefact for d in self._windows) / max(
            len(self._windows), 1
        )

    def removed_uv(self, n_channels: int) -> float:
        return math.sqrt(sum(self._removed) / max(len(self._removed) * n_channels, 1))

    @property
    def latency_ms(self) -> float | None:
        return round(1e3 * statistics.median(self._latencies), 2) if self._latencies else None

    def take_worst_lag(self) -> float:
        worst, self._worst_lag_s = self._worst_lag_s, 0.0
        return round(worst, 3)

    def _baseline_misfits(self) -> bool:
        windows = self._windows
        if len(windows) != windows.maxlen or self.artefact_share <= MISFIT_SHARE:
            return False
        # Someone who types by gaze moves their eyes all the time, which says nothing of the fit.
        uses_gaze = not all(d.gate for d in windows)
        return not uses_gaze or sum(d.high_artefact for d in windows) > MISFIT_SHARE * len(windows)

    def warnings(self, now: float) -> dict[str, str]:
        found = {}
        if self._baseline_misfits():
            found["misfit"] = (
                f"{self.artefact_share:.0%} of the last minute was flagged as artefact, so the "
                "baseline no longer fits. Check the electrodes, then recalibrate."
            )
        if now - self._last_shed < WARNING_LASTS_S:
            found["overload"] = (
                "This computer cannot keep up, so some windows go out filtered only, with no "
                "clicks. Use fewer channels, a lower rate or less overlap."
            )
        if now - self._last_lag < WARNING_LASTS_S:
            found["lag"] = (
                f"The signal lagged {self._peak_lag_s:.1f} s behind. No sample is lost, and stale "
                "clicks are withheld."
            )
        return found

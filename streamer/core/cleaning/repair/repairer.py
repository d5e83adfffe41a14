"""Choosing the channels to replace, and replacing them without a step."""

from collections.abc import Sequence

import numpy as np

from streamer.base.arrays import Flags, Floats
from streamer.core.cleaning.repair.regression import Regression
from streamer.core.cleaning.repair.spline import Spline
from streamer.core.dsp.quality import REMEMBERED_S, Quality
from streamer.core.dsp.windows import Seconds

SLOW_FAULTS = ("duplicate", "noisy")  # the others show within a hop, as `bad_channels`
HOLD_S = 2.0  # so that a channel on the edge of noisy is not switched back and forth
FADE_S = 0.03  # the time constant of the step that a change of weights would leave
POOR_SHARE = 0.3  # of a channel's power


class Repairer:
    def __init__(self, labels: Sequence[str], sfreq: float) -> None:
        self._labels, self._sfreq, n = np.array(labels), sfreq, len(labels)
        self._spline, self._regression, self._seconds = (
            Spline(labels),
            Regression(n),
            Seconds(sfreq),
        )
        self._held_s = np.zeros(n)
        self._bad, self._replaced, self._poor, self._bad_lately = np.zeros((4, n), bool)
        self._weights: Floats = np.zeros((0, n))
        self._last: tuple[Floats, Floats] | None = None  # the newest sample, in and out
        self._step: Floats = np.zeros((n, 1))
        self._level: Floats = np.zeros((n, 1))
        self._is_hopeless = False

    @property
    def repaired(self) -> tuple[str, ...]:
        return () if self._is_hopeless else tuple(self._labels[self._replaced].tolist())

    @property
    def finding(self) -> str | None:
        if self._is_hopeless:
            return "No channel is good, so none can be repaired. Check the electrodes."
        found = []
        if names := ", ".join(self._labels[self._bad & ~self._replaced]):
            found.append(
                f"{names} cannot be repaired: that needs either some seconds of good signal "
                "beforehand, or 10-10 names for it and three good channels. Check the electrodes, "
                "or name the channels with --labels."
            )
        if names := ", ".join(self._labels[self._poor]):
            found.append(
                f"The repair of {names} is poor, as the other channels explain under "
                f"{POOR_SHARE:.0%} of the signal there. Check the electrodes."
            )
        return " ".join(found) or None

    def __call__(
        self, clean: Floats, level: Floats, bad_channels: Flags, quality: Sequence[Quality]
    ) -> Floats:
        """A hop, (channels, samples), and the level that it moves around."""
        n_new = clean.shape[1]
        is_slow = np.array([state in SLOW_FAULTS for state in quality])
        self._held_s = np.where(is_slow, HOLD_S, self._held_s - n_new / self._sfreq)
        bad = bad_channels | (self._held_s > 0)
        # With nothing to repair from, as after a lost packet, things stay as they are.
        self._is_hopeless = bool(bad.all())
        if not self._is_hopeless and (bad != self._bad).any():
            if (new := bad & ~self._bad).any():
                self._regression.distrust(REMEMBERED_S if is_slow[new].any() else 1)
                self._seconds = Seconds(self._sfreq)
            self._plan(bad)
            if self._last:
                self._step = self._last[1] - self._mixed(self._last[0], level)
        # A bad channel's level may be a rail, so the last good one stays.
        self._level = np.where((bad | self._replaced)[:, None], self._level, level)
        repaired = self._mixed(clean, level)
        if self._step.any():
            fade = np.exp(-np.arange(1, n_new + 1) / (FADE_S * self._sfreq))
            np.add(repaired, self._step * fade, out=repaired)
            self._step = np.where(np.abs(self._step) > 1e-6, self._step * fade[-1], 0.0)
        self._last = clean[:, -1:], repaired[:, -1:]
        self._bad_lately |= bad
        if not self._is_hopeless:
            self._seconds.add(repaired * (~bad | self._replaced)[:, None])
        return repaired

    def learn(self) -> None:
        """Call after each hop has gone out."""
        if (second := self._seconds.take()) is not None:
            self._regression.add(second, ~self._bad_lately)
            self._bad_lately = np.zeros_like(self._bad)

    def _plan(self, bad: Flags) -> None:
        """Regression is the better where it has been learned."""
        weights = np.zeros((len(bad), len(bad)))
        self._bad, self._replaced, self._poor = bad, np.zeros_like(bad), np.zeros_like(bad)
        targets = bad & self._regression.learned
        if targets.any() and (fit := self._regression.weights(targets, ~bad)):
            weights[targets], explained = fit
            self._replaced[targets], self._poor[targets] = True, explained < POOR_SHARE
        targets = bad & ~self._replaced & self._spline.placed
        if targets.any() and (spline := self._spline.weights(targets, ~bad)) is not None:
            weights[targets], self._replaced[targets] = spline, True
        self._weights = weights[self._replaced]

    def _mixed(self, clean: Floats, level: Floats) -> Floats:
        mixed = clean.copy()
        mixed[self._replaced] = self._weights @ (clean - level) + self._level[self._replaced]
        return mixed

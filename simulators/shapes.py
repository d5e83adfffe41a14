"""The time courses of simulated events. `t` is in seconds from the event's start."""

import numpy as np

from simulators.head import Floats

LEAD_S = 0.5  # the brain prepares for this long before a movement starts


def _bump(t: Floats, centre: float, width: float) -> Floats:
    return np.exp(-0.5 * ((t - centre) / width) ** 2)


def slow_potential(t: Floats) -> Floats:
    """A negativity that builds up to the movement, then a smaller positivity."""
    return -_bump(t, LEAD_S, 0.2) + 0.4 * _bump(t, LEAD_S + 0.6, 0.25)


def mu_gain(t: Floats) -> Floats:
    return 1 - 0.8 * np.minimum(1, 1.6 * _bump(t, LEAD_S + 0.3, 0.4))


def beta_gain(t: Floats) -> Floats:
    """Desynchronisation, then the rebound."""
    desynchronised = np.minimum(1, 1.6 * _bump(t, LEAD_S, 0.25))
    return 1 - 0.7 * desynchronised + 1.8 * _bump(t, LEAD_S + 0.8, 0.22)


def evoked(t: Floats) -> Floats:
    return _bump(t, 0.4, 0.1) - 0.6 * _bump(t, 0.18, 0.04)


def blink(t: Floats) -> Floats:
    """The lid closes faster than it opens."""
    return np.where(t < 0.12, _bump(t, 0.12, 0.04), _bump(t, 0.12, 0.09))


def saccade(t: Floats) -> Floats:
    """A step, which the skin and the amplifier let decay."""
    return np.minimum(t / 0.04, 1) * np.exp(-t / 0.8)


def burst(t: Floats, duration: float) -> Floats:
    return np.where(t < duration, np.sin(np.pi * np.minimum(t / duration, 1)) ** 0.5, 0)


def pop(t: Floats) -> Floats:
    return np.exp(-t / 0.2)

"""Blind source separation of one window. Each takes whitened data and returns its unmixing."""

from functools import cache

import numpy as np

from streamer.base.arrays import Floats, Ints

SOBI_LAGS, SOBI_SWEEPS = 12, 4
ERICA_STEPS, ERICA_RATE = 60, 0.9


def _lagged(white: Floats, lag: int) -> Floats:
    covariance = white[:, lag:] @ white[:, :-lag].T / (white.shape[1] - lag)
    return (covariance + covariance.T) / 2


def amuse(white: Floats) -> Floats:
    """The eigenvectors of the covariance at a lag of one sample."""
    return np.linalg.eigh(_lagged(white, 1))[1].T


@cache
def _rounds(n: int) -> list[Ints]:
    """Every pair once, in rounds of disjoint pairs that can be rotated together."""
    seats, rounds = list(range(n + n % 2)), []
    for _ in seats[1:]:
        pairs = zip(seats[: len(seats) // 2], reversed(seats), strict=False)
        rounds.append(np.array([pair for pair in pairs if max(pair) < n], int).reshape(-1, 2).T)
        seats.insert(1, seats.pop())
    return rounds


def sobi(white: Floats) -> Floats:
    """Joint diagonalisation of lagged covariances by Jacobi rotations, starting from AMUSE."""
    unmixing = amuse(white)
    matrices = np.array([_lagged(unmixing @ white, lag) for lag in range(1, SOBI_LAGS + 1)])
    for p, q in _rounds(len(white)) * SOBI_SWEEPS:
        on, off = matrices[:, p, p] - matrices[:, q, q], 2 * matrices[:, p, q]
        angle = np.arctan2(2 * (on * off).sum(axis=0), (on**2 - off**2).sum(axis=0)) / 4
        rotation = np.eye(len(white))
        rotation[p, p] = rotation[q, q] = np.cos(angle)
        rotation[p, q], rotation[q, p] = np.sin(angle), -np.sin(angle)
        matrices, unmixing = rotation @ matrices @ rotation.T, rotation @ unmixing
    return unmixing


def erica(white: Floats) -> Floats:
    """Equivariant robust ICA: drives the fourth-order cross-cumulants to the identity."""
    identity, n = np.eye(len(white)), white.shape[1]
    unmixing = identity
    for _ in range(ERICA_STEPS):
        sources = unmixing @ white
        covariance = sources @ sources.T / n
        cumulants = (
            sources @ (sources * sources * sources).T / n - 3 * covariance * covariance.diagonal()
        )
        signed = cumulants * np.sign(cumulants.diagonal())
        step = min(
            2 * ERICA_RATE / (1 + 3 * ERICA_RATE),
            ERICA_RATE / (1 + ERICA_RATE * np.linalg.norm(signed, 1)),
        )
        unmixing = unmixing - step * (signed - identity) @ unmixing
    return unmixing

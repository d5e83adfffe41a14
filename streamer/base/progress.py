"""Telling a caller how far long work has come."""

from collections.abc import Callable

Progress = Callable[[float], None]  # takes the share that is done


def no_progress(done: float) -> None:
    """For callers that show none."""


def part_of(progress: Progress, start: float, share: float) -> Progress:
    return lambda done: progress(start + share * done)

"""Long work as a generator that pauses between its steps, so that it can be spread over hops."""

from collections.abc import Generator, Iterable
from typing import TypeAlias, TypeVar

T = TypeVar("T")

Steps: TypeAlias = Generator[None, None, T]


def finish(steps: Iterable[None]) -> None:
    for _ in steps:
        pass

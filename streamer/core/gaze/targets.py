"""Things to look at. Positions are shares of the screen, from its top left."""

from functools import lru_cache
from typing import NamedTuple


class Box(NamedTuple):
    x: float = 0.0
    y: float = 0.0
    width: float = 1.0
    height: float = 1.0

    @property
    def centre(self) -> tuple[float, float]:
        return self.x + self.width / 2, self.y + self.height / 2

    def contains(self, x: float, y: float, margin: float = 0.0) -> bool:
        return (
            -margin <= x - self.x < self.width + margin
            and -margin <= y - self.y < self.height + margin
        )

    def touches(self, other: "Box") -> bool:
        """At a side or a corner."""
        (x, y), (u, v) = self.centre, other.centre
        across, down = (self.width + other.width) / 2, (self.height + other.height) / 2
        return abs(x - u) < across + 1e-6 and abs(y - v) < down + 1e-6

    def shares_of(self, x: float, y: float) -> tuple[float, float]:
        """A point of the screen, as shares of this box."""
        return (x - self.x) / self.width, (y - self.y) / self.height

    def within(self, outer: "Box") -> "Box":
        """Where this box is on the screen, if its own figures are shares of `outer`."""
        if outer == WHOLE:
            return self
        return Box(
            outer.x + self.x * outer.width,
            outer.y + self.y * outer.height,
            self.width * outer.width,
            self.height * outer.height,
        )


WHOLE = Box()


@lru_cache(64)
def neighbours(boxes: tuple[Box, ...]) -> list[set[int]]:
    """For each box, the indices of the others that it touches."""
    return [
        {j for j, other in enumerate(boxes) if j != i and box.touches(other)}
        for i, box in enumerate(boxes)
    ]


class Target(NamedTuple):
    id: str | None  # None for a fixation on nothing known
    box: Box

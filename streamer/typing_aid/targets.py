"""Things to look at. Positions are shares of the screen, from its top left."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Box:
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
        return Box(
            outer.x + self.x * outer.width,
            outer.y + self.y * outer.height,
            self.width * outer.width,
            self.height * outer.height,
        )


@dataclass(frozen=True)
class Target:
    id: str | None  # None for a fixation on nothing known
    box: Box

"""How a person looks about the keyboard. The fused mode learns it, and `keyboard.json` keeps it."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

# The spans of a look's duration for which endings are counted.
EDGES_S = (0.0, 0.2, 0.35, 0.5, 0.7, 0.9, 1.2, 1.6, 2.1, 2.8, 3.6, 4.5)
N_SPANS, N_PLACES = len(EDGES_S) - 1, 4
# Not everybody corrects their errors, and some corrections are of spelling. So corrections can
# move the bound only this far, in nats.
LEAST_CAUTION, MOST_CAUTION = -0.5, 1.5

Count = Annotated[float, Field(ge=0, le=1e6)]
BySpan = Annotated[tuple[Count, ...], Field(min_length=N_SPANS, max_length=N_SPANS)]
ByPlace = Annotated[tuple[Count, ...], Field(min_length=N_PLACES, max_length=N_PLACES)]


@dataclass(frozen=True)
class Lengths:
    """A life table of looks that were not meant."""

    looks: Count = 0.0
    ended: BySpan = (0.0,) * N_SPANS  # how many the person ended in each span
    watched_s: BySpan = (0.0,) * N_SPANS  # how long all of them together spent in it


@dataclass(frozen=True)
class Habits:
    """Every count fades, so that the newest selections matter most. None tells what was typed."""

    selections: Count = 0.0
    corrections: Count = 0.0
    strays: Lengths = Lengths()
    lingerings: Lengths = Lengths()  # looks that stay where the last key was selected
    places: ByPlace = (0.0,) * N_PLACES  # the stray looks of each kind in `look_places.py`
    caution: Annotated[float, Field(ge=-10, le=10)] = 0.0  # nats on the bound

"""Where each electrode is drawn: the head from above, with the nose up."""

import math
from collections.abc import Sequence

import numpy as np

from streamer.base.labels import scalp_position, site_name, sites

# Degrees from Cz, and how far out they are drawn: the ring of T7 and Oz, and that of Iz and TP9.
TILTS, RADII = (0, 88, 110, 132), (0, 0.93, 1.12, 1.2)
EAR_LOBES = {"A1": (-1.17, 0.17), "A2": (1.17, 0.17), "M1": (-1.02, 0.56), "M2": (1.02, 0.56)}


def places(labels: Sequence[str]) -> dict[str, tuple[str, float, float]]:
    """By label: its name, and its place right of and below Cz. A label with no site is left out."""
    found: dict[str, tuple[str, float, float]] = {}
    for label, site in zip(labels, sites(labels), strict=True):
        place = EAR_LOBES.get(site_name(site)) or _flattened(site)
        if place and all(math.dist(place, other[1:]) > 0.05 for other in found.values()):
            found[label] = site_name(site), round(place[0], 3), round(place[1], 3)
    return found


def _flattened(site: str) -> tuple[float, float] | None:
    if not (position := scalp_position(site)):
        return None
    right, front, up = position
    tilt, turn = math.degrees(math.acos(up)), math.atan2(right, front)
    radius = float(np.interp(tilt, TILTS, RADII))
    return (radius * math.sin(turn), -radius * math.cos(turn)) if tilt < TILTS[-1] else None

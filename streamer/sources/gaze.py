"""From an eye tracker's channels to a point on the screen."""

import re
from dataclasses import dataclass

import numpy as np

from streamer.common.arrays import Floats
from streamer.common.errors import StreamerError
from streamer.sources.description import Description

OFF_SCREEN = 0.5  # further out than this is a placeholder, such as EyeLink's -32768
MIN_CONFIDENCE = 0.6
PIXEL_EVIDENCE = 10.0  # no share of the screen is this large
_GAZE_LABEL = re.compile(r"gaze|screen|pog|pos|eye|left|right|^[xy]$")
_OTHER_LABEL = re.compile(r"pupil|origin|3d|user|center|normal[01_]|dir|head|accel|gyro")


@dataclass(frozen=True)
class _Tracker:
    name: str  # a regular expression
    n_channels: range
    eyes: tuple[tuple[int, int, int | None], ...]  # the columns of x, y and validity
    pixels: bool | None = False  # None if it must be seen from the values
    from_bottom: bool = False


_TRACKERS = (
    _Tracker(r"^Tobii_gaze", range(24, 99), ((0, 1, 5), (18, 19, 23))),
    _Tracker(r"^Tobii$", range(6, 7), ((0, 1, None), (3, 4, None))),
    _Tracker(r"^pupil_capture", range(3, 99), ((1, 2, 0),), from_bottom=True),
    _Tracker(r"^pupil_labs", range(2, 99), ((0, 1, None),), pixels=True),
    _Tracker(r"^Gazepoint", range(6, 7), ((0, 1, 5),)),
    _Tracker(r"^EyeLink", range(4, 99), ((0, 1, None), (2, 3, None)), pixels=True),
)


class GazeReader:
    """Gives shares of the screen from its top left, the mean of the eyes seen, or NaN."""

    def __init__(self, stream: Description, screen_px: tuple[int, int]) -> None:
        count = len(stream.channels)
        known = (t for t in _TRACKERS if re.search(t.name, stream.name) and count in t.n_channels)
        self._tracker = next(known, None) or _from_labels(stream)
        self._screen_px, self._pixels = screen_px, self._tracker.pixels

    def __call__(self, samples: Floats) -> Floats:
        """(samples, channels) to (samples, 2)."""
        eyes = np.array([self._eye(samples, *columns) for columns in self._tracker.eyes])
        if self._pixels is None and (eyes > PIXEL_EVIDENCE).any():
            self._pixels = True
        if self._pixels:
            eyes /= self._screen_px
        seen = (np.abs(eyes - 0.5) <= 0.5 + OFF_SCREEN).all(axis=2, keepdims=True)
        with np.errstate(invalid="ignore"):
            points: Floats = np.where(seen, eyes, 0).sum(axis=0) / seen.sum(axis=0)
        if self._tracker.from_bottom:
            points[:, 1] = 1 - points[:, 1]
        return points

    @staticmethod
    def _eye(samples: Floats, x: int, y: int, validity: int | None) -> Floats:
        points = samples[:, [x, y]].astype(float)
        lost = (points == 0).all(axis=1)  # how several trackers say that they saw nothing
        if validity is not None:
            lost |= ~(samples[:, validity] >= MIN_CONFIDENCE)
        points[lost] = np.nan
        return points


def _from_labels(stream: Description) -> _Tracker:
    if len(stream.channels) < 2 or stream.format == "string":
        raise StreamerError(f"{stream} has no x and y, so it is not gaze. Check --gaze.")
    names = [(channel.label or channel.kind).lower() for channel in stream.channels]
    eyes = []
    for x, name in enumerate(names):
        if "x" in name and _GAZE_LABEL.search(name) and not _OTHER_LABEL.search(name):
            before, _, after = name.rpartition("x")
            if (partner := f"{before}y{after}") in names[x:]:
                flags = [i for i, n in enumerate(names) if n in (f"{before}v{after}", "confidence")]
                eyes.append((x, names.index(partner, x), next(iter(flags), None)))
    eyes = eyes[:2] or [(0, 1, None)]
    unit = stream.channels[eyes[0][0]].unit.lower()
    return _Tracker("", range(0), tuple(eyes), True if unit.startswith("pixel") else None)

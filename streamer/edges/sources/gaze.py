"""From an eye tracker's channels to a point on the screen."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from streamer.base.arrays import Floats
from streamer.base.errors import StreamerError
from streamer.edges.sources.description import Description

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

    def __init__(
        self, stream: Description, screen_px: tuple[int, int], columns: Sequence[str] = ()
    ) -> None:
        """`columns` are x and y, and then those of another eye, by label or counted from 1."""
        count = len(stream.channels)
        known = (t for t in _TRACKERS if re.search(t.name, stream.name) and count in t.n_channels)
        self._tracker = (
            _from_columns(stream, columns) if columns else next(known, None) or _from_labels(stream)
        )
        self._screen_px, self._pixels = screen_px, self._tracker.pixels

    def __call__(self, samples: Floats) -> Floats:
        """(samples, channels) to (samples, 2)."""
        return mean_of_eyes(self.each_eye(samples))

    def each_eye(self, samples: Floats) -> Floats:
        """(eyes, samples, 2), with NaN for an eye that is not seen."""
        eyes = np.array([self._eye(samples, *columns) for columns in self._tracker.eyes])
        if self._pixels is None and (eyes > PIXEL_EVIDENCE).any():
            self._pixels = True
        if self._pixels:
            eyes /= self._screen_px
        eyes[~(np.abs(eyes - 0.5) <= 0.5 + OFF_SCREEN).all(axis=2)] = np.nan
        if self._tracker.from_bottom:
            eyes[..., 1] = 1 - eyes[..., 1]
        return eyes

    @staticmethod
    def _eye(samples: Floats, x: int, y: int, validity: int | None) -> Floats:
        points = samples[:, [x, y]].astype(float)
        lost = (points == 0).all(axis=1)  # how several trackers say that they saw nothing
        if validity is not None:
            lost |= ~(samples[:, validity] >= MIN_CONFIDENCE)
        points[lost] = np.nan
        return points


def mean_of_eyes(eyes: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.asarray(np.nansum(eyes, axis=0) / np.isfinite(eyes).sum(axis=0))


def _from_columns(stream: Description, columns: Sequence[str]) -> _Tracker:
    known = {str(i + 1): i for i in range(len(stream.channels))}
    known |= {channel.label.lower(): i for i, channel in enumerate(stream.channels)}
    picks = [known.get(name.lower(), -1) for name in columns]
    if -1 in picks or len(picks) not in (2, 4):
        labels = ", ".join(channel.label for channel in stream.channels if channel.label)
        raise StreamerError(
            f"gaze_columns must name x and y of one or two eyes in {stream}. Count its channels "
            f"from 1{f', or choose from {labels}' if labels else ''}."
        )
    return _Tracker(
        "",
        range(0),
        tuple((x, y, None) for x, y in zip(picks[::2], picks[1::2], strict=True)),
        None,
    )


def _from_labels(stream: Description) -> _Tracker:
    if len(stream.channels) < 2 or stream.format == "string":
        raise StreamerError(f"{stream} has no x and y, so it is not gaze. Check --gaze.")
    names = [(channel.label or channel.kind).lower() for channel in stream.channels]
    # Tobii Pro's fields number a point's coordinates.
    names = [re.sub(r"display_area_([01])$", lambda m: "xy"[int(m[1])], name) for name in names]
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

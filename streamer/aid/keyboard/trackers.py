"""The gaze check's correction, of which each eye tracker keeps its own."""

from streamer.aid.keyboard.saved import Saved
from streamer.base.news import Gaze


def for_tracker(saved: Saved, name: str) -> Saved:
    """With this tracker's correction in use, and the former one's put by."""
    if saved.tracker in (None, name):
        return saved.model_copy(update={"tracker": name})
    others = saved.other_trackers | {saved.tracker: (saved.gaze_offset, saved.eye)}
    offset, eye = others.pop(name, ((0.0, 0.0), None))
    update = {"tracker": name, "gaze_offset": offset, "eye": eye, "other_trackers": others}
    return saved.model_copy(update=update)


def point_of(gaze: Gaze, saved: Saved) -> tuple[float, float]:
    """Of the eye that the gaze check chose, before the offset."""
    return gaze.eyes[saved.eye] if saved.eye is not None and gaze.eyes else (gaze.x, gaze.y)
